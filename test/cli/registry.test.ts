import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { expandWithin } from '../../lib/read/roots.ts';
import { download } from '../../lib/steps/shared.ts';
import { connect, loadModel } from '../../public/index.ts';
import { headrace, json, start } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { stepBench } from '../support/steps.ts';
import { tripsCsv } from '../taxi/city.ts';
import { readingsCsv, STATIONS_CSV } from '../temperature/network.ts';

const TRIPS = { 'a.csv': tripsCsv('2014-05-01 00:00', '2014-05-20 00:00') };
const QUICK = ['run', 'taxi', '--models', 'linear', '--trips', 'a.csv'];
const currentIn = async (folder) =>
  (await json(folder, ['models'])).models
    .map(({ version, current }) => (current ? `${version}!` : `${version}`))
    .join();

it('waits for approval, beside a gc that spares it; then rolls back, exports, and collects the rest', async () => {
  const folder = folderWith(TRIPS);
  await json(folder, [...QUICK, '--horizon', '2']);
  await json(folder, [...QUICK, '--horizon', '3']);
  const waiting = start(folder, [...QUICK, '--approve', '--json']);
  const [, runId] = await waiting.prints(/headrace approve (\S+)/);
  expect(await currentIn(folder)).toBe('1,2!,3');
  const listed = () => readdirSync(join(folder, '.headrace/store/artifacts'), { recursive: true }).length;
  const [before, planned] = [listed(), await json(folder, ['gc', '--keep', '1', '--dry-run'])];
  expect([listed(), planned.versions, planned.artifacts > 0]).toEqual([before, [{ name: 'taxi', version: 1 }], true]);
  await json(folder, ['gc', '--keep', '1']);
  expect(listed()).toBe(before - planned.artifacts);

  await headrace(folder, ['approve', runId]);
  expect(JSON.parse((await waiting.ended).stdout).published).toMatchObject({ version: 3, promoted: true });
  await headrace(folder, ['promote', 'taxi', '2']);
  expect([await currentIn(folder), (await json(folder, ['predict', 'taxi'])).model.version]).toEqual(['2!,3', 2]);
  await headrace(folder, ['export', 'taxi', '3', '--out', 'saved']);
  const { value } = JSON.parse(readFileSync(join(folder, 'saved/version.json'), 'utf8'));
  expect(readdirSync(join(folder, 'saved'), { recursive: true })).toEqual(
    expect.arrayContaining(['report.html', `artifacts/${value.model.table.sha256}`]),
  );
});

it('runs, follows, rejects and predicts from a program', async () => {
  const folder = folderWith({
    ...TRIPS,
    'r.csv': readingsCsv('2018-01-01', '2019-03-01'),
    's.csv': STATIONS_CSV,
    'b.csv': tripsCsv('2014-05-20 00:00', '2014-05-23 00:00'),
    'new.csv': readingsCsv('2019-03-01', '2019-03-05'),
  });
  const headrace = await connect({ folder });
  onTestFinished(headrace.close);
  const seen = new Set();
  const trained = await (await headrace.run('taxi', { trips: 'a.csv', models: 'linear' })).result({
    onProgress: (stages) => stages.map(({ step }) => seen.add(step)),
  });
  expect([trained.best, seen.has('train')]).toEqual(['linear', true]);
  const doubtful = await headrace.run('taxi', { trips: 'a.csv', models: 'linear', horizon: 2, approve: true });
  await doubtful.reject();
  expect((await doubtful.result()).published).toMatchObject({
    version: 2,
    promoted: false,
    reason: expect.stringContaining('rejected'),
  });
  await expect(headrace.run('taxi', { horizon: 0 })).rejects.toThrow(/--horizon 0/);

  await (await headrace.run('temperature', { readings: 'r.csv', stations: 's.csv' })).result();
  for (const [pipeline, question] of [
    ['taxi', undefined],
    ['taxi', { trips: 'b.csv' }],
    ['temperature', { lat: 58.4, lon: 15 }],
    ['temperature', { lat: 58.4, lon: 15, readings: 'new.csv' }],
  ]) {
    const { files } = await (await headrace.predict(pipeline, question)).result();
    const own = await (await loadModel(pipeline, { folder })).predict(question);
    expect(own.map(({ predicted }) => predicted)).toEqual(
      readCsv(files.predictions).map(({ predicted }) => Number(predicted)),
    );
  }
});

it('keeps a password and a signature out of everything that a run stores and prints', async () => {
  const { url, requests } = await serveHttp((_, response) => response.end(TRIPS['a.csv']));
  const folder = folderWith();
  const { code, stdout, stderr } = await headrace(folder, [
    ...QUICK.slice(0, -1),
    `${url.replace('//', '//me:hunter2@')}/a.csv?signature=hunter2`,
  ]);
  expect([code, requests[0].url, requests[0].headers.authorization]).toEqual([
    0,
    '/a.csv?signature=hunter2',
    `Basic ${btoa('me:hunter2')}`,
  ]);
  const holders = (word) => execFileSync('sh', ['-c', `grep -rl ${word} . || true`], { cwd: folder, encoding: 'utf8' });
  expect([holders('a.csv').includes('temporal.db'), holders('hunter2'), (stdout + stderr).includes('hunter2')]).toEqual(
    [true, '', false],
  );
});

it('downloads from the allowed hosts alone, through redirects too', async () => {
  const other = await serveHttp((_, response) => response.end('b'));
  const { url } = await serveHttp(({ url }, response) =>
    url === '/a' ? response.end('a') : response.writeHead(302, { location: url === '/near' ? '/a' : other.url }).end(),
  );
  const bench = await stepBench(
    {},
    { 'temporal.config.ts': `export default { downloads: { allowedHosts: ['${new URL(url).host}'] } };` },
  );
  expect(await bench.text((await bench.run(download, `${url}/near`))[0])).toBe('a');
  await expect(bench.run(download, `${url}/far`)).rejects.toThrow(/not among downloads.allowedHosts/);
  expect(other.requests).toEqual([]);
});

it('reads below the roots alone, through links and patterns too', async () => {
  const folder = folderWith({ 'in/a.csv': '', 'inner/b.csv': '' });
  symlinkSync(join(folder, 'inner/b.csv'), join(folder, 'in/link.csv'));
  const expand = (path) => expandWithin(`${folder}/${path}`, [join(folder, 'in')]);
  expect(await expand('in/a*')).toEqual([expect.stringMatching(/in\/a.csv$/)]);
  for (const path of ['inner/b.csv', 'in/link.csv', 'in', 'in/{..,x}/inner/*'])
    await expect(expand(path), path).rejects.toThrow(/roots/);
});
