import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { pipelines } from '../../activities/pipelines.ts';
import { freePort } from '../../infra/ports.ts';
import { fieldsOf } from '../../lib/pipeline/fields.ts';
import { flagReference } from '../../lib/pipeline/reference.ts';
import { headrace, json, processes, refusal, start } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { tripsCsv } from '../taxi/city.ts';

const trips = tripsCsv('2014-05-01 00:00', '2014-05-20 00:00');
const QUICK = ['run', 'taxi', '--models', 'linear', '--trips'];

/** A download that hangs until it is let go, which holds a run in its first stage. */
async function heldDownload() {
  const gate = { open: false };
  const { url, requests } = await serveHttp((_, response) => gate.open && response.end(trips));
  return {
    url: `${url}/trips.csv`,
    gate,
    asked: () => expect.poll(() => requests.length, { timeout: 60_000 }).toBeGreaterThan(0),
  };
}

it('runs two commands at once in one folder', async () => {
  const folder = folderWith({ 'trips.csv': trips });
  const results = await Promise.all([1, 2].map(() => json(folder, [...QUICK, 'trips.csv'])));
  expect(results.map(({ published }) => published.version)).toEqual([1, 1]);
  expect(processes().filter(({ command }) => command.includes(folder))).toEqual([]);
});

it('stops on Ctrl-C with the command that resumes; cancel ends the run, and resume still finishes it', async () => {
  const [folder, download] = [folderWith(), await heldDownload()];
  const running = start(folder, [...QUICK, download.url, '--out', 'chosen']);
  await download.asked();
  running.child.kill('SIGINT');
  const { code, stderr } = await running.ended;
  const [, runId] = /headrace resume (\S+)\n$/.exec(stderr);
  expect([code, processes().filter(({ command }) => command.includes(folder))]).toEqual([130, []]);

  expect((await headrace(folder, ['cancel', runId])).stdout).toBe(`Run ${runId} is cancelled.\n`);
  download.gate.open = true;
  const resumed = await headrace(folder, ['resume', runId]);
  expect(resumed.stdout).toMatch(/^linear \(best\) +\d.*^Report +\S*chosen\/report.html$/ms);
  expect(resumed.stderr).toMatch(/^(Run \S+\n)(\w+: \d+\/\d+.*\n)+$/);
  expect((await headrace(folder, ['show', runId])).stdout).toMatch(
    /is completed.*trips.csv +[\d,]+ +[0-9a-f]{64}.*^clean +trips.csv +ran/ms,
  );
});

it('keeps a server and its UI up with dev, which run and a worker on its address both join', async () => {
  const folder = folderWith({
    'trips.csv': trips,
    'params.json': '{ "trips": "trips.csv", "models": ["forest"], "min-pickups": 2 }',
  });
  const dev = start(folder, ['dev', '--port', `${await freePort()}`, '--ui-port', `${await freePort()}`]);
  const [, address, ui] = await dev.prints(/Temporal +(\S+)\nUI +(\S+).*Ready/s);
  expect((await fetch(ui)).status).toBe(200);
  const joined = await headrace(folder, ['run', 'taxi', '--params', 'params.json', '--models', 'linear']);
  expect([joined.code, joined.stderr, joined.stdout]).toEqual([
    0,
    expect.stringContaining(ui),
    expect.not.stringContaining('forest'),
  ]);

  const elsewhere = folderWith({
    'trips.csv': trips,
    'temporal.config.ts': "export default { server: { taskQueue: 'other' } };",
  });
  const env = { TEMPORAL_ADDRESS: address };
  await start(elsewhere, ['worker', '--pool', 'io'], env).prints(/Ready/);
  const waiting = start(elsewhere, [...QUICK, 'trips.csv'], env);
  await waiting.prints(/Waiting for the cpu pool/);
  start(elsewhere, ['worker', '--pool', 'cpu'], env);
  expect((await waiting.ended).code).toBe(0);

  dev.child.kill('SIGINT');
  expect((await dev.ended).code).toBe(0);
});

it('fails with exit code 1, and no stack trace, when the cluster cannot be reached', async () => {
  const { code, stderr } = await headrace(folderWith(), ['run', 'taxi'], {
    TEMPORAL_ADDRESS: `127.0.0.1:${await freePort()}`,
  });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^Error: Cannot reach Temporal at 127[^\n]+\n$/)]);
});

describe('bad usage', () => {
  it.each([
    [
      { 'temporal.config.ts': 'export default { retries: { attempts: 0 } };' },
      ['runs'],
      /temporal.config.ts: retries.attempts/,
    ],
    [{ 'temporal.config.ts': 'export default { stroe: "x" };' }, ['runs'], /temporal.config.ts: .*"stroe"/],
    [{ 'temporal.config.ts': 'export default {' }, ['runs'], /temporal.config.ts, line 1: /],
    [{ 'p.json': '{\n"horizon": 1,\n}' }, ['run', 'taxi', '--params', 'p.json'], /p.json, line 3: this is not JSON/],
    [{ 'p.json': '{"horizn": 1}' }, ['run', 'taxi', '--params', 'p.json'], /Unknown parameter "horizn"/],
    [{}, ['run', 'taxis'], /unknown command 'taxis'/],
    [{}, ['resume', '../none'], /There is no run/],
    [{}, ['predict', 'taxi'], /There is no model named taxi yet/],
  ])('with %j, %j', async (files, args, message) => {
    expect(await refusal(folderWith(files), args)).toMatch(message);
  });
});

it('documents every flag of every pipeline', () => {
  for (const pipeline of pipelines) {
    expect(fieldsOf(pipeline.params.run).filter(({ description }) => !description)).toEqual([]);
  }
  expect(readFileSync(new URL('../../docs/flags.md', import.meta.url), 'utf8'), 'Run: npm run docs').toBe(
    flagReference(pipelines),
  );
});
