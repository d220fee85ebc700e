// The package as a user gets it. It installs from the npm registry, under the Node that runs this script.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { race, runParts, scratch, time } from './harness.js';

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

async function tryInstalled(name, source) {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(folder, 'npm', 'install', source);
  const packages = run(folder, 'npm', 'ls', '--all', '--parseable').trim().split('\n').slice(1);
  const megabytes = (path) => Number.parseInt(run(folder, 'du', '-sm', path), 10);
  const largest = packages
    .map((path) => ({ name: path.split('node_modules/').at(-1), size: megabytes(path) }))
    .sort((a, b) => b.size - a.size)
    .slice(0, 10);
  console.log(`${megabytes('node_modules')} MB in ${packages.length} packages`);
  console.log(`The largest: ${largest.map(({ name, size }) => `${name} ${size}`).join(', ')}`);
  const { best, metrics } = JSON.parse(run(folder, 'npx', 'headrace', 'run', 'taxi', '--json'));
  const command = join(folder, 'node_modules/.bin/headrace');
  const [help] = await race(9, () => time(() => run(folder, command, '--help')));
  console.log(
    `From ${name}, on Node ${process.version}: the sample's RMSE is ${metrics[best].rmse.toFixed(3)}, and --help takes ${help.toFixed(2)} s`,
  );
}

await runParts({
  tarball() {
    const folder = scratch();
    const file = run(CHECKOUT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1);
    return tryInstalled('the tarball', join(folder, file));
  },
  git: () => tryInstalled('a git URL', `git+${pathToFileURL(CHECKOUT)}`),
});
