// Makes a checkout ready to run: installs and builds, each only when it is out of date. It is plain JavaScript, since
// it runs before any compiler has been installed.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const SOURCE_FOLDERS = ['activities', 'cli', 'infra', 'lib', 'public', 'workers', 'workflows'];

/** @type {(path: string) => number} */
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @type {(note: string, command: string, args: string[]) => void} */
function run(note, command, args) {
  process.stderr.write(`${note}\n`);
  // Standard output stays clear for the command's own JSON.
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell: command === 'npm' });
  if (status !== 0) process.exit(status ?? 1);
}

if (modified('node_modules/.package-lock.json') + 5000 < modified('package-lock.json')) {
  run('Installing dependencies', 'npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--loglevel=error']);
}

const sources = SOURCE_FOLDERS.flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, String(name))),
);
const built = modified('dist/workflows/workflows.bundle.js');
if (['package-lock.json', ...sources].some((path) => modified(path) > built)) {
  run('Building', process.execPath, ['infra/build.js']);
}
