import { once } from 'node:events';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { Forecasts } from '../lib/forecasts/forecasts.ts';
import { type Html, html, section } from '../lib/report/html.ts';
import { renderShell } from '../lib/report/page.ts';
import { RunLog } from '../lib/runs/log.ts';
import type { Artifacts } from '../lib/store/artifacts.ts';
import { freePort, LOOPBACK } from './ports.ts';

const TYPES: Record<string, string> = { '.csv': 'text/csv', '.json': 'application/json' };
const MOST_RUNS = 100;

/** Serves the runs' reports and the published forecasts, and nothing else of the store. Answers with its address. */
export async function serveReports(artifacts: () => Artifacts, wantedPort: number): Promise<string> {
  const port = await freePort(wantedPort);
  const server = createServer(async ({ url = '', headers }, response) => {
    // Another site's page could reach loopback under a name of its own.
    const isLocal = [`${LOOPBACK}:${port}`, `localhost:${port}`].includes(headers.host ?? '');
    const path = url.split('?')[0];
    const body = isLocal ? await contentAt(path, artifacts()).catch(() => undefined) : undefined;
    const type = body === undefined ? 'text/plain' : (TYPES[extname(path)] ?? 'text/html');
    response.writeHead(body === undefined ? 404 : 200, {
      'content-type': `${type}; charset=utf-8`,
      'x-content-type-options': 'nosniff',
    });
    response.end(body ?? 'There is no such page.\n');
  });
  await once(server.listen(port, LOOPBACK).unref(), 'listening');
  return `http://${LOOPBACK}:${port}`;
}

async function contentAt(path: string, artifacts: Artifacts): Promise<Buffer | string | undefined> {
  if (path === '/') return index(artifacts);
  if (path.startsWith('/runs/')) {
    const report = (await new RunLog(artifacts.store).get(decodeURIComponent(path.slice('/runs/'.length))))?.result
      ?.files.report;
    return report && artifacts.loadBytes(report);
  }
  const [, folder, date, file] = /^\/(forecasts\/[\w-]+\/)([\d-]+\/)?(\w+\.\w+)?$/.exec(path) ?? [];
  return (
    folder &&
    (await artifacts.store.get(folder + (date ?? '') + (file ?? (date ? 'report.html' : 'index.html'))))?.bytes
  );
}

async function index({ store }: Artifacts): Promise<string> {
  const links = (items: [string, string][]): Html =>
    html`<ul>${items.map(([path, text]) => html`<li><a href="${path}">${text}</a></li>`)}</ul>`;
  const names = await new Forecasts(store).names();
  const runs = (await new RunLog(store).list()).filter(({ result }) => result?.files.report).slice(0, MOST_RUNS);
  const content = html`${section('Forecasts', names.length > 0 ? '' : 'None yet.', links(names.map((name) => [`/forecasts/${name}/`, name])))}
${section('Runs', runs.length > 0 ? '' : 'None yet.', links(runs.map(({ runId }) => [`/runs/${encodeURIComponent(runId)}`, runId])))}`;
  return renderShell({ title: 'Reports', summary: '', markup: content.markup }, store.location);
}
