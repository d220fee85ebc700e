import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { track } from '../../activities/series/track.ts';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { json } from '../support/cli.ts';
import { folderWith, parseCsv } from '../support/files.ts';
import { bench, csv, daily, range, read } from './reading.ts';
import { dateOf, salesCsv } from './shops.ts';

it('forecasts each day of a backfill from the data before it, and scores that day', async () => {
  const forecasts = [{ name: 'shops', pipeline: 'series', params: { data: 'sales.csv', horizon: 7, folds: 1 } }];
  const sales = salesCsv({ to: 100 });
  const folder = folderWith({
    'sales.csv': sales,
    'temporal.config.ts': `export default ${JSON.stringify({ forecasts })};`,
  });
  await json(folder, ['schedule', 'backfill', dateOf(98), dateOf(99)]);
  const store = join(folder, '.headrace/store');
  const days = await new Forecasts(new FolderStore(store)).all('shops');
  expect(days.map(({ date, version, warnings }) => [date, version, warnings])).toEqual([
    [dateOf(98), 1, []],
    [dateOf(99), 1, []],
  ]);

  const rows = parseCsv(readFileSync(join(store, `forecasts/shops/${dateOf(99)}/predictions.csv`), 'utf8'));
  expect([rows.length, rows[0].time]).toEqual([21, dateOf(99)]);
  const sold = (id, day) => +parseCsv(sales).find((row) => row.unique_id === id && row.ds === dateOf(day)).y;
  const rmse = (forecast) =>
    Math.sqrt(
      rows
        .filter(({ time }) => time === dateOf(99))
        .reduce((sum, row) => sum + (forecast(row) - sold(row.id, 99)) ** 2, 0) / 3,
    );
  expect(days[1].score).toEqual({
    error: expect.closeTo(
      rmse(({ predicted }) => +predicted),
      6,
    ),
    baseline: expect.closeTo(
      rmse(({ id }) => sold(id, 92)),
      6,
    ),
  });
});

const MONTHS = csv(
  'date,sales',
  range(6, 1).map((month) => `2024-0${month}-01,${month}`),
);
const WORKDAYS = csv(
  'date,sales',
  daily(
    range(40).filter((day) => day % 7 < 5),
    (date, at) => `${date},${at}`,
  ),
);

it.each([
  ['months, while the next one is not over', MONTHS, '2024-07-31', '2024-07-30'],
  ['months, once the next one is due', MONTHS, '2024-08-03', '2024-07-30'],
  ['business days, on a Monday', WORKDAYS, '2024-02-12', '2024-02-11'],
  ['business days, without the Monday', WORKDAYS, '2024-02-13', '2024-02-11'],
])('tells how far the data is up to date, for %s', async (_, data, date, lastDay) => {
  const { panel } = await read(data);
  expect(await bench.run(track, { panel, date, forecasts: [] })).toEqual({ lastDay, reachesDate: false, scores: [] });
});

it('leaves a forecast unscored until its first step has arrived', async () => {
  const { panel } = await read(MONTHS);
  const forecastOf = async (date, time) => ({
    date,
    predictions: await bench.artifacts.saveBytes(csv('id,time,predicted', `sales,${time},4`)),
  });
  const forecasts = [await forecastOf('2024-06-10', '2024-06-01'), await forecastOf('2024-07-10', '2024-07-01')];
  const { scores } = await bench.run(track, { panel, date: '2024-07-11', forecasts });
  expect(scores).toEqual([{ error: 2, baseline: 1 }, null]);
});
