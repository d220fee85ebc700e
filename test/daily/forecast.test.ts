import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { review } from '../../activities/daily/steps.ts';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { city } from '../air/city.ts';
import {
  RECORDING,
  recordHistory,
  recordings,
  recordKeys,
  replayHistories,
  storedFiles,
} from '../pipelines/released.ts';
import { headrace, json } from '../support/cli.ts';
import { folderWith, parseCsv } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { stepBench } from '../support/steps.ts';
import { tripsCsv } from '../taxi/city.ts';
import { readingsCsv, STATIONS_CSV } from '../temperature/network.ts';

const TAXI = {
  name: 'town',
  pipeline: 'taxi',
  params: { trips: 'in', rounds: 20, models: 'boosting' },
  retrainAfterDays: 2,
};
const config = (settings) => ({ 'temporal.config.ts': `export default ${JSON.stringify(settings)};` });
const storeIn = (folder) => new FolderStore(join(folder, '.headrace/store'));
const csvOf = (folder, name, date) =>
  readFileSync(join(folder, `.headrace/store/forecasts/${name}/${date}/predictions.csv`), 'utf8');
const MAY = tripsCsv('2014-05-01 00:00', '2014-06-01 00:00');
const before = (csv, date, column = 0) =>
  csv
    .split('\n')
    .filter((line, at) => at === 0 || line.split(',')[column] < date)
    .join('\n');

it('backfills with nothing from after each day, and leaves a later model current', async () => {
  const [whole, cut] = [MAY, before(MAY, '2014-05-22')].map((trips) =>
    folderWith({ 'in/may.csv': trips, ...config({ forecasts: [TAXI] }) }),
  );
  await json(whole, ['schedule', 'trigger', '--date', '2014-05-30']);
  const [{ forecasts: days }] = await Promise.all(
    [whole, cut].map((folder) => json(folder, ['schedule', 'backfill', '2014-05-20', '2014-05-22'])),
  );
  const [registry, forecasts] = [new Registry(storeIn(whole)), new Forecasts(storeIn(whole))];
  const [{ data, model }, retrained] = await Promise.all([2, 3].map((version) => registry.version('town', version)));
  expect(days.map(({ version }) => version)).toEqual([2, 2, retrained.gate.passed ? 3 : 2]);
  expect([retrained.data.to, retrained.gate.reason]).toEqual([
    '2014-05-21 23:00',
    expect.stringContaining('version 2'),
  ]);
  for (const { date } of days) expect(csvOf(whole, 'town', date)).toBe(csvOf(cut, 'town', date));

  expect([(await registry.current('town')).version, (await forecasts.latest('town')).date]).toEqual([1, '2014-05-30']);
  expect([data.to, model.trainedTo]).toEqual(['2014-05-19 23:00', Date.UTC(2014, 4, 20) / 36e5]);

  const rows = parseCsv(csvOf(whole, 'town', '2014-05-21'));
  const trips = (hour) => MAY.split('\n').filter((line) => line.startsWith(hour.slice(0, 13))).length;
  const [total, { score }] = [
    rows.reduce((sum, { predicted }) => sum + Number(predicted), 0),
    await forecasts.get('town', '2014-05-21'),
  ];
  expect(total / [...new Set(rows.map(({ hour }) => hour))].reduce((sum, hour) => sum + trips(hour), 0)).toBeCloseTo(
    1,
    0,
  );
  expect(score.error).toBeLessThan(score.baseline);
  expect((await headrace(whole, ['show', 'town', '2014-05-21'])).stdout).toMatch(
    /version 2.*the model's input.*may.csv +[\d,]+ +[0-9a-f]{64}/s,
  );
  if (!RECORDING) return;
  const { runId } = (await json(whole, ['runs'])).runs.find(({ pipeline }) => pipeline === 'backfill');
  await recordHistory(whole, 'daily-backfill', runId);
  await recordHistory(whole, 'daily-forecast', `${runId}-2014-05-20`);
  const keys = (await storeIn(whole).list('forecasts/')).map(({ key }) => key);
  await recordKeys(
    whole,
    'daily',
    keys.filter((key) => /(forecast|latest)\.json$/.test(key)),
    { score },
  );
});

it('replays the released histories, and opens the released forecasts', async () => {
  expect(await replayHistories('daily')).toMatchObject({
    'daily-backfill-0.1.0': 'replayed',
    'daily-forecast-0.1.0': 'replayed',
  });
  const stores = recordings('stored', 'daily');
  expect(stores.length).toBeGreaterThanOrEqual(1);
  for (const { files, score } of stores) {
    const forecasts = new Forecasts(storeIn(folderWith(storedFiles(files))));
    expect((await forecasts.latest('town')).date).toBe('2014-05-30');
    expect((await forecasts.get('town', '2014-05-21')).score).toEqual(score);
  }
});

it('says when data is stale, outlives a failed retraining, and tells the webhook; one failure stops no other', async () => {
  const heard = [];
  const { url } = await serveHttp(async (request, response) =>
    response.end(`${heard.push(JSON.parse(await text(request)))}`),
  );
  const folder = folderWith({ 'in/may.csv': before(MAY, '2014-05-22'), ...config({ forecasts: [TAXI] }) });
  await json(folder, ['schedule', 'trigger', '--date', '2014-05-21']);
  const forecasts = [
    { ...TAXI, name: 'strict', maxDataAgeDays: 1 },
    { ...TAXI, params: { ...TAXI.params, testFrom: '2015-01-01' } },
  ];
  writeFileSync(join(folder, 'temporal.config.ts'), Object.values(config({ forecasts, webhook: url }))[0]);

  const { code, stdout } = await headrace(folder, ['schedule', 'trigger', '--date', '2014-05-24', '--json']);
  const [strict, { result }] = JSON.parse(stdout).forecasts;
  expect([code, strict.error]).toEqual([1, expect.stringContaining('ends on 2014-05-21, so it lacks the last 2 days')]);
  expect(result.warnings.join()).toMatch(/stale.*Retraining failed.*--test-from/);
  expect([result.model.version, parseCsv(csvOf(folder, 'town', '2014-05-24'))[0].hour]).toEqual([
    1,
    '2014-05-24 00:00',
  ]);
  expect(csvOf(folder, 'town', '2014-05-24')).not.toMatch(/,,|NaN/);
  expect(heard).toMatchObject([
    { event: 'forecast failed', forecast: 'strict' },
    { event: 'retraining failed', forecast: 'town', date: '2014-05-24' },
  ]);
});

it('scores temperature and air forecasts against what was then measured', async () => {
  const readings = (await city(300, 0.3)).csv().replaceAll(',2023-', ',2019-');
  const forecasts = [
    { name: 'warmth', pipeline: 'temperature', params: { readings: 'r.csv', stations: 's.csv', lat: 58.4, lon: 15 } },
    { name: 'haze', pipeline: 'air', params: { pm25: 'p.csv' } },
  ];
  const folder = folderWith({
    'r.csv': readingsCsv('2018-06-01', '2019-10-10'),
    's.csv': STATIONS_CSV,
    'p.csv': readings,
    ...config({ forecasts }),
  });
  await json(folder, ['schedule', 'trigger', '--date', '2019-10-05']);
  const [warmth, haze] = await Promise.all(
    ['warmth', 'haze'].map((name) => new Forecasts(storeIn(folder)).latest(name)),
  );
  const hours = readings
    .split('\n')
    .filter((line) => line.includes('2019-10-05'))
    .map((line) => Number(line.split(',')[2]))
    .filter((value) => value >= 0);
  expect(haze.score.error).toBeCloseTo(
    Math.abs(parseCsv(csvOf(folder, 'haze', '2019-10-05'))[0].predicted - hours.reduce((a, b) => a + b) / hours.length),
    3,
  );
  expect(warmth.score.error).toBeLessThan(8);
  for (const name of ['warmth', 'haze'])
    expect((await new Registry(storeIn(folder)).current(name)).data.to).toBe('2019-10-04');
});

it('retrains a model that has lost to the baseline over three days', async () => {
  const { run, artifacts } = await stepBench();
  const metrics = { tree: { rmse: 1 }, baseline: { rmse: 2 } };
  const candidate = {
    model: {},
    metrics,
    best: 'tree',
    measure: { name: 'rmse', better: 'lower' },
    data: { from: '2014-01-01', to: '2014-05-01' },
  };
  await new Registry(artifacts.store).publish({ name: 'a', pipeline: 'taxi', runId: 'r', candidate });
  const verdicts = [];
  for (const day of [2, 3, 4]) {
    const forecast = {
      name: 'a',
      date: `2014-05-0${day}`,
      version: 1,
      predictions: await artifacts.saveBytes(`${day}`),
    };
    await new Forecasts(artifacts.store).publish(forecast, {});
    verdicts.push(
      (
        await run(review, {
          name: 'a',
          date: `2014-05-0${day + 1}`,
          retrainAfterDays: 7,
          forecasts: [forecast],
          scores: [{ error: 3, baseline: 2 }],
        })
      ).retrain,
    );
  }
  expect(verdicts).toEqual([undefined, undefined, expect.stringContaining('drifted')]);
});
