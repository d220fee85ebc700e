import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'vitest';
import { ISOLATED } from './cli.ts';
import { folderWith, ROOT } from './files.ts';

/**
 * A project that has every package of this checkout, as links, since no test may ask a registry. With `packed`, its Headrace
 * is what `npm pack` gives.
 */
export function installedProject(files = {}, { packed = false } = {}) {
  const folder = folderWith({ 'package.json': '{}', ...files });
  const own = join(folder, 'node_modules/headrace');
  mkdirSync(packed ? own : join(folder, 'node_modules'), { recursive: true });
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => !/^\.(?!bin$)/.test(name)))
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  if (!packed) symlinkSync(ROOT, own);
  else {
    const pack = [
      'pack',
      '--ignore-scripts',
      '--offline',
      '--no-update-notifier',
      '--json',
      '--pack-destination',
      folder,
    ];
    const [{ filename }] = Object.values(JSON.parse(String(execFileSync('npm', pack, { cwd: ROOT }))));
    execFileSync('tar', ['-xzf', join(folder, filename), '-C', own, '--strip-components=1']);
  }
  return folder;
}

const outsideVitest = Object.fromEntries(
  Object.entries(ISOLATED).filter(([name]) => !/^(VITEST|TEST$|NODE_ENV)/.test(name)),
);

/** Runs `node …`, `npx …` or `curl …` as a user would type it there. It must succeed. */
export async function typed(folder: string, line: string) {
  const [program, ...args] = line.split(/\s+/);
  if (program === 'npx')
    args[0] = join('node_modules', args[0] === 'headrace' ? 'headrace/dist/cli/main.js' : `.bin/${args[0]}`);
  const command = program === 'curl' ? ['sh', ['-c', `${line} --noproxy '*'`]] : [process.execPath, args];
  const { error, output } = await new Promise((resolve) =>
    execFile(...command, { cwd: folder, env: outsideVitest }, (error, stdout, stderr) =>
      resolve({ error, output: stripVTControlCharacters(stdout + stderr) }),
    ),
  );
  expect(error, `${line}\n${output}`).toBeNull();
  return output;
}
