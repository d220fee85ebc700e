import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { onPath } from '../../infra/programs.ts';

const ON_A_MAC = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

export const CHROMIUM =
  process.env.CHROMIUM ??
  ['chromium', 'chromium-browser', 'google-chrome'].map(onPath).find(Boolean) ??
  [ON_A_MAC].find(existsSync);

/** CI installs Chromium, so only a developer's machine may skip. */
export const noBrowser = !CHROMIUM && !process.env.CI;
if (noBrowser) console.warn('Skipping the browser tests: put chromium on the PATH, or set CHROMIUM.');

/** A page that can reach loopback only. `faults` collects its errors, and any request to another host. */
export async function openPage(address: string, options = {}) {
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  ];
  const browser = await chromium.launch({ executablePath: CHROMIUM, args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => /^(file:|data:|http:\/\/127\.)/.test(request.url()) || faults.push(request.url()));
  await page.goto(address.startsWith('http') ? address : pathToFileURL(address).href);
  return { page, faults };
}
