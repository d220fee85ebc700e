import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startDevServer } from '../../infra/dev-server.ts';
import { findTemporal } from '../../infra/engines.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { engineLog } from '../../workers/logging.ts';
import { folderWith } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { startToy } from './toy/start.ts';

let server, client, toy;
beforeAll(async () => {
  engineLog();
  server = await startDevServer({ executable: await findTemporal(true, console.log), folder: folderWith() });
  client = await connectClient(localCluster(server.address));
  toy = await startToy(client, server.address, { attempts: 4, firstDelaySeconds: 0.2, maxDelaySeconds: 0.5 });
});
afterAll(async () => {
  await toy?.stop();
  await client?.connection.close();
  server?.process.kill('SIGKILL');
});

/** With the retry policy that the server was given for the step. */
async function attempt(input) {
  const handle = await toy.start(input);
  const outcome = await handle.result().catch((error) => error.cause);
  const { retryPolicy } = (await handle.fetchHistory()).events
    .map((event) => event.activityTaskScheduledEventAttributes)
    .find((scheduled) => scheduled?.activityType.name.endsWith(`.${input.step}`));
  const waits = [retryPolicy.initialInterval, retryPolicy.maximumInterval].map(({ nanos }) => nanos / 1e6);
  return { outcome, policy: { waits, factor: retryPolicy.backoffCoefficient } };
}

async function misbehave(how, times) {
  const notes = join(folderWith(), 'notes');
  const result = await attempt({ step: 'misbehave', inputs: [{ notes, how, times }] });
  return { ...result, attempts: readFileSync(notes, 'utf8').trim().split('\n').length };
}

it('retries a passing fault, doubling the wait up to the cap', async () => {
  expect(await misbehave('throw', 2)).toMatchObject({
    outcome: { details: { outputs: [3] } },
    attempts: 3,
    policy: { waits: [200, 500], factor: 2 },
  });
});

it('gives up after the configured attempts', async () => {
  const outcome = { message: expect.stringMatching(/^Step misbehave failed on every attempt: a passing fault \(at /) };
  expect(await misbehave('throw', 99)).toMatchObject({ outcome, attempts: 4 });
});

it('does not retry bad input', async () => {
  const outcome = { type: 'InputError', message: expect.stringMatching(/^a.csv, line 3: the cause.\n/) };
  expect(await misbehave('refuse', 99)).toMatchObject({ outcome, attempts: 1 });
});

it('waits as long as a 429 says, by Retry-After or by its rate limit, retries a 503, and then downloads', async () => {
  const answers = [[429, { 'retry-after': '2' }], [429, { 'x-ratelimit-reset': '1' }], [503], [200]];
  const times = [];
  const { url } = await serveHttp((_, response) => {
    times.push(Date.now());
    response.writeHead(...answers.shift()).end('body');
  });
  const outcome = { details: { outputs: [{ name: 'a.csv', size: 4 }] } };
  expect(await attempt({ step: 'download', inputs: [`${url}/a.csv`] })).toMatchObject({ outcome });
  expect(Math.min(times[1] - times[0], times[2] - times[1])).toBeGreaterThanOrEqual(1900);
});
