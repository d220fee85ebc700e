// `serve` against LightGBM behind FastAPI, and the console at 10,000 runs. Linux only, as it pins processes to cores.

import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { parse } from 'csv-parse/sync';
import { freePort } from '../dist/infra/ports.js';
import { mapConcurrently } from '../dist/lib/concurrently.js';
import { Registry, VERSION } from '../dist/lib/registry/registry.js';
import { RunLog } from '../dist/lib/runs/log.js';
import { Documents } from '../dist/lib/store/documents.js';
import { FolderStore } from '../dist/lib/store/folder.js';
import { CLI, headrace, peerCommand, race, runParts, scratch, time } from './harness.js';
import { projectFor, TABLES } from './tables.js';

const [ROUNDS, SECONDS] = [15, 2];
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const allowedCores = () =>
  /Cpus_allowed_list:\s*(\S+)/
    .exec(readFileSync('/proc/self/status', 'utf8'))[1]
    .split(',')
    .flatMap((range) => {
      const [first, last = first] = range.split('-').map(Number);
      return Array.from({ length: last - first + 1 }, (_, at) => first + at);
    });
const pin = (pid, core) => execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', `${core}`, `${pid}`]);

/** Starts a server, and answers once it is healthy. */
async function start(command, argsFor, options) {
  const port = await freePort();
  const child = spawn(command, argsFor(port), { stdio: ['ignore', 'ignore', 'inherit'], ...options });
  process.on('exit', () => child.kill());
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${url}/healthz`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null) throw new Error(`${command} has ended.`);
    await sleep(50);
  }
  return { url, child };
}

const serve = (folder) => start(process.execPath, (port) => [CLI, 'serve', '--port', port], { cwd: folder });

/** Each connection sends its next row as soon as it has the last one's answer. */
async function load({ url }, bodies, connections) {
  const latencies = [];
  const requests = bodies.map((body) => ({ method: 'POST', headers: { 'content-type': 'application/json' }, body }));
  const running = autocannon({ url: `${url}/v1/models/plain:predict`, connections, duration: SECONDS, requests });
  let [first, last] = [0, 0];
  running.on('response', (_client, _status, _bytes, milliseconds) => {
    last = performance.now();
    first ||= last;
    latencies.push(milliseconds);
  });
  const { errors, non2xx } = await running;
  if (errors + non2xx > 0) throw new Error(`${errors + non2xx} requests to ${url} failed.`);
  const sorted = Float64Array.from(latencies).sort();
  return { rate: (1000 * sorted.length) / (last - first), p99: sorted[Math.floor(0.99 * sorted.length)] };
}

/** The housing table's model, and a body for each of some test rows. */
async function trainHousing() {
  const { file, target } = TABLES.housing;
  const { folder, training, test } = projectFor(file);
  const { best } = await headrace(['run', 'plain', '--data', training, '--target', target], { folder });
  const bodies = parse(readFileSync(test), { columns: true, cast: true })
    .filter((_, at) => at % 20 === 0)
    .map(({ [target]: _, ...row }) => JSON.stringify({ instances: [row] }, (_, cell) => (cell === '' ? null : cell)));
  return { folder, training, target, best, bodies };
}

/** Each server is one process on one core, threads included. The load comes from another core. */
async function predictions() {
  const { folder, training, target, best, bodies } = await trainHousing();
  const { python, path, env } = peerCommand('serve-fastapi');
  const servers = [await serve(folder), await start(python, (port) => [path, training, target, port], { env })];
  const { trees } = await (await fetch(`${servers[1].url}/healthz`)).json();
  console.log(`The models: ${best}, and LightGBM with ${trees} trees.`);
  const [clientCore, serverCore] = allowedCores();
  pin(process.pid, clientCore);
  for (const { child } of servers) pin(child.pid, serverCore);
  for (const server of [...servers, ...servers]) await load(server, bodies, 32);
  for (const connections of [32, 1]) {
    const results = [[], []];
    for (let round = 0; round < ROUNDS; round++)
      for (const [at, server] of servers.entries()) results[at].push(await load(server, bodies, connections));
    const [ours, theirs] = results.map((all) => ({
      rate: median(all.map(({ rate }) => rate)),
      p99: median(all.map(({ p99 }) => p99)),
    }));
    const shown = ({ rate, p99 }) => `${Math.round(rate)} requests/s, p99 ${p99.toFixed(2)} ms`;
    // The machine's speed changes from minute to minute, so each ratio is of two turns that follow each other.
    const ratio = (key) => {
      const ratios = results[0].map((own, round) => own[key] / results[1][round][key]);
      return `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
    };
    console.log(
      `${connections} at once: ${shown(ours)}; FastAPI ${shown(theirs)}; ratios ${ratio('rate')} and ${ratio('p99')}`,
    );
  }
  for (const { child } of servers) child.kill();
}

/** The time from a promotion to the first answer of that version, under full load. Each is a copy that has yet to be loaded. */
async function promotions() {
  const { folder, bodies } = await trainHousing();
  const store = new FolderStore(join(folder, '.headrace/store'));
  const registry = new Registry(store);
  const first = await registry.current('plain');
  const { url, child } = await serve(folder);
  const address = `${url}/v1/models/plain:predict`;
  const request = { method: 'POST', body: bodies[0] };
  const running = autocannon({ url: address, ...request, connections: 32, duration: 600 });
  const seconds = [];
  for (let version = 2; version <= 21; version++) {
    const key = `models/plain/versions/${String(version).padStart(6, '0')}.json`;
    await new Documents(store, VERSION).write(key, { ...first, version });
    await registry.promote('plain', version);
    const isServed = async () => (await (await fetch(address, request)).json()).model.version === version;
    seconds.push(
      await time(async () => {
        while (!(await isServed()));
      }),
    );
  }
  running.stop();
  const { requests, errors, non2xx } = await running;
  console.log(
    `20 promotions took effect after ${median(seconds).toFixed(2)} s, and at most ${Math.max(...seconds).toFixed(2)} s. ` +
      `${errors + non2xx} of ${requests.total} requests failed.`,
  );
  child.kill();
}

/** Copies of one real run's record, an hour apart, of which a tenth have failed. */
async function console10k() {
  const folder = scratch();
  const { runId } = await headrace(['run', 'series'], { folder });
  const log = new RunLog(new FolderStore(join(folder, '.headrace/store')));
  const record = await log.get(runId);
  await mapConcurrently([...Array(9999).keys()], 16, (at) => {
    const startedAt = new Date(Date.now() - 3_600_000 * (at + 1)).toISOString();
    const failed = at % 10 === 0 && { status: 'failed', result: undefined, error: 'It failed.' };
    const id = `series-${startedAt.slice(0, 19).replace(/[-:]/g, '').replace('T', '-')}-0000`;
    return log.save({ ...record, runId: id, startedAt, endedAt: startedAt, ...failed });
  });
  const listing = await time(() => log.list());
  const { url, child } = await serve(folder);
  const text = async (path) => (await fetch(url + path)).text();
  const first = await time(() => text('/'));
  const whole = await time(async () => {
    while (!(await text('/')).includes('10,000 runs.'));
  });
  const paths = ['/', '/?status=failed&page=7', '/?q=0301'];
  const later = await race(9, ...paths.map((path) => () => time(() => text(path))));
  console.log(`Reading 10,000 records one by one, as \`runs --all\` does: ${listing.toFixed(2)} s`);
  console.log(
    `The console's first page: ${first.toFixed(2)} s, and all are listed after ${(first + whole).toFixed(2)} s`,
  );
  for (const [at, path] of paths.entries())
    console.log(`Then ${path}: ${(1000 * later[at]).toFixed(0)} ms, ratio ${(later[at] / listing).toFixed(3)}`);
  child.kill();
}

await runParts({ console: console10k, promotions, predictions });
