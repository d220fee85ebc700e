// What the benchmarks share. Each prints ratios to a peer that is measured in the same run.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadSettings } from '../dist/lib/config/load.js';
import { writerOf } from '../dist/lib/runs/handed.js';
import { RunLog } from '../dist/lib/runs/log.js';
import { Artifacts } from '../dist/lib/store/artifacts.js';
import { FolderStore } from '../dist/lib/store/folder.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'headrace-bench-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export const CLI = here('../dist/cli/main.js');
export const scratch = () => mkdtempSync(join(root, 'x'));
export const realData = (path) => join(process.env.HEADRACE_DATA ?? here('../../shared/data'), path);

/** Runs the parts that the command line names, or all. */
export async function runParts(parts) {
  const wanted = process.argv.slice(2);
  for (const name of wanted.length > 0 ? wanted : Object.keys(parts)) {
    if (!parts[name]) throw new Error(`No part ${name}. There are: ${Object.keys(parts).join(', ')}`);
    await parts[name]();
  }
}

/** The command that starts a Python peer, in an environment that is set up on first need. */
export function peerCommand(script) {
  const [venv, requirements] = [here('.venv'), here(`peers/${script.split('-')[0]}.txt`)];
  const stamp = join(venv, basename(requirements));
  if (!existsSync(stamp) || !readFileSync(stamp).equals(readFileSync(requirements))) {
    execFileSync('python3', ['-m', 'venv', venv], { stdio: 'inherit' });
    execFileSync(join(venv, 'bin/pip'), ['install', '--quiet', '-r', requirements], { stdio: 'inherit' });
    writeFileSync(stamp, readFileSync(requirements));
  }
  // A pinned BLAS kernel would slow the peer down.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...env } = process.env;
  return { python: join(venv, 'bin/python'), path: here(`peers/${script}.py`), env };
}

/** Runs a Python peer, and answers with the JSON that it prints last. */
export function peer(script, ...args) {
  const { python, path, env } = peerCommand(script);
  const started = performance.now();
  const output = execFileSync(python, [path, ...args.map(String)], { encoding: 'utf8', env });
  return { wall: (performance.now() - started) / 1000, ...JSON.parse(output.trim().split('\n').at(-1)) };
}

/** The command of an earlier commit: from the built checkout that HEADRACE_RELEASE names, or else cloned and built. */
export function releaseCli(commit) {
  const checkout = process.env.HEADRACE_RELEASE ?? scratch();
  if (!process.env.HEADRACE_RELEASE) {
    const run = (command, ...args) => execFileSync(command, args, { cwd: checkout, stdio: ['ignore', 2, 2] });
    run('git', 'clone', '--quiet', '--no-checkout', here('..'), '.');
    run('git', 'checkout', '--quiet', commit);
    // Installing builds it too.
    run('npm', 'ci');
  }
  return resolve(checkout, 'dist/cli/main.js');
}

export async function time(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** The median seconds of each contender. They take turns, so that a busy spell hits all alike. */
export async function race(rounds, ...contenders) {
  const times = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) times[index].push(await contender());
  }
  return times.map((seconds) => seconds.sort((a, b) => a - b)[Math.floor(rounds / 2)]);
}

export function compare(what, ours, theirs, peerName) {
  console.log(`${what}: ${ours.toFixed(2)} s, ${peerName} ${theirs.toFixed(2)} s, ratio ${(ours / theirs).toFixed(2)}`);
}

/**
 * A whole command, cold unless it is given a folder, and today's unless it is given a `cli`.
 * With `memory`, `peak` is the most memory of all its processes together
 * and `largest` that of any one, in GB, and `processorSeconds` is the time that they all have used.
 */
export async function headrace(args, { folder = scratch(), memory = false, env = {}, cli = CLI } = {}) {
  const marker = `HEADRACE_HOME=${join(folder, '.headrace')}`;
  const started = performance.now();
  const child = spawn(process.execPath, [cli, ...args.map(String), '--json'], {
    cwd: folder,
    env: { ...process.env, HEADRACE_HOME: join(folder, '.headrace'), ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name in output) child[name].on('data', (chunk) => (output[name] += chunk));
  const usage = { peak: 0, largest: 0, seconds: new Map() };
  const sampler = memory && setInterval(() => sampleUsage(marker, usage), 200);
  const [code] = await once(child, 'close');
  clearInterval(sampler);
  if (code !== 0) throw new Error(output.stderr);
  const { peak, largest } = usage;
  const processorSeconds = [...usage.seconds.values()].reduce((total, seconds) => total + seconds, 0);
  const seconds = (performance.now() - started) / 1000;
  return { ...JSON.parse(output.stdout), folder, peak, largest, processorSeconds, seconds, stderr: output.stderr };
}

/** Linux only. A page that processes share is counted once, in shares. */
function sampleUsage(marker, usage) {
  let kilobytes = 0;
  for (const pid of readdirSync('/proc').filter(Number)) {
    try {
      if (!readFileSync(`/proc/${pid}/environ`, 'latin1').includes(marker)) continue;
      kilobytes += Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'latin1'))?.[1] ?? 0);
      const highest = Number(/^VmHWM:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? 0);
      usage.largest = Math.max(usage.largest, highest / 1e6);
      // After the command's name, the twelfth and thirteenth fields are user and system time, in hundredths of a second.
      const [user, system] = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ').slice(11, 13);
      usage.seconds.set(pid, (Number(user) + Number(system)) / 100);
    } catch {
      // The process has ended.
    }
  }
  usage.peak = Math.max(usage.peak, kilobytes / 1e6);
}

/** For calling steps directly. */
export async function stepContext() {
  const folder = scratch();
  const artifacts = new Artifacts(new FolderStore(folder));
  const stored = async (path) => ({ ...(await artifacts.saveFile(path)), name: basename(path) });
  return { ...writerOf({}), artifacts, stored, scratch: scratch(), settings: await loadSettings(folder) };
}

export async function sql(statement, values, options = {}) {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', ...options });
  const connection = await instance.connect();
  const columns = (await connection.runAndReadAll(statement, values)).getColumns();
  connection.closeSync();
  instance.closeSync();
  return columns;
}

/** The records of one step in a finished run, and the artifacts that they point to. */
export async function stepsOfRun({ folder, runId }, name) {
  const store = new FolderStore(join(folder, '.headrace/store'));
  return {
    steps: (await new RunLog(store).stepsOf(runId)).filter(({ step }) => step === name),
    artifacts: new Artifacts(store),
  };
}

/** The seconds from the first of these steps' start to the last one's end. */
export function spanOf(steps) {
  const starts = steps.map(({ startedAt }) => Date.parse(startedAt));
  return (
    (Math.max(...steps.map(({ milliseconds }, index) => starts[index] + milliseconds)) - Math.min(...starts)) / 1000
  );
}
