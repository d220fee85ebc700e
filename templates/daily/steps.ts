// Steps do the work. Each is retried if it fails, and is not run again while its input and its code stay the same.
// Tables go from step to step through the store: a step saves one, and passes on its ref.
import { mean } from 'headrace/ml';
import {
  DATASET,
  type Dataset,
  type DatasetColumn,
  datasetOf,
  type FileRef,
  InputError,
  type Ref,
  type Row,
  readDataset,
  rowsOf,
  type Saved,
  saveCsv,
  step,
} from 'headrace/pipeline';
import { addReport, lineChart, section } from 'headrace/report';
import { model, type WeekdayMeans, weekdayOf } from './model.ts';
import type { Params } from './pipeline.ts';

const COLUMNS: DatasetColumn[] = [
  { name: 'date', kind: 'date' },
  { name: 'value', kind: 'number' },
];
const TEST_DAYS = 14;
const DAY_MS = 86_400_000;

/** Makes up the 90 days before `end`, for a run that is given no data. */
export const simulate = step({ pool: 'io' }, async (end: string, context) => {
  const dates = Array.from({ length: 90 }, (_, day) => new Date(Date.parse(end) + (day - 90) * DAY_MS));
  const lines = dates.map((date) => [
    date.toISOString().slice(0, 10),
    10 * date.getUTCDay() + (date.getUTCDate() % 10),
  ]);
  context.warn('No data was given, so this run is on simulated days.');
  return [await saveCsv('simulated.csv', [['date', 'value'], ...lines], context)];
});

/** Reads one file. Each has a step of its own, so tomorrow's run reads only the new one. */
export const clean = step(
  { pool: 'cpu' },
  async (input: { file: FileRef } & Pick<Params, 'dateColumn' | 'target' | 'dateOrder' | 'sheet'>, context) => {
    const { file, dateColumn, target, ...options } = input;
    const columns: DatasetColumn[] = [
      { name: dateColumn, kind: 'date' },
      { name: target, kind: 'number' },
    ];
    const dataset = await readDataset([file], context, { columns, ...options });
    // From here on, they are called date and value.
    return context.artifacts.save(DATASET, { ...dataset, columns: COLUMNS });
  },
);

/** Joins the files into one row a day, in order. Where a day comes twice, its last row counts. */
export const features = step(
  { pool: 'cpu' },
  async ({ parts, until }: { parts: Ref<Dataset>[]; until?: string }, context) => {
    const rows = (await Promise.all(parts.map((part) => context.artifacts.load(DATASET, part)))).flatMap((part) =>
      rowsOf(part),
    );
    const whole = rows.filter(({ date, value }) => date !== null && value !== null);
    const known = whole.filter(({ date }) => !until || String(date) < until);
    const byDay = new Map(known.map(({ date, value }) => [String(date).slice(0, 10), value]));
    const repeated = known.length - byDay.size;
    context.dropRows({
      unreadable: rows.length - whole.length,
      'after the cutoff': whole.length - known.length,
      'repeated day': repeated,
    });
    if (repeated > 0) context.warn(`${repeated} rows repeat a day. The last row of each day is used.`);

    const days = [...byDay.keys()].sort().map((date) => ({ date, value: byDay.get(date) }));
    return context.artifacts.save(DATASET, datasetOf(days, COLUMNS));
  },
);

/** Fits the model and its baseline on the days before the test days, or with `allDays` on every day. */
export const train = step(
  { pool: 'cpu' },
  async ({ days, allDays }: { days: Ref<Dataset>; allDays?: boolean }, context) => {
    const rows = rowsOf(await context.artifacts.load(DATASET, days));
    if (rows.length < 2 * TEST_DAYS)
      throw new InputError(`It takes ${2 * TEST_DAYS} days of data, and there are ${rows.length}.`);
    const past = allDays ? rows : rows.slice(0, -TEST_DAYS);
    const meanOf = (chosen: Row[]): number => mean(chosen.map(({ value }) => Number(value)));
    const means = [0, 1, 2, 3, 4, 5, 6].map((weekday) => {
      const alike = past.filter((row) => weekdayOf(row) === weekday);
      return meanOf(alike.length > 0 ? alike : past);
    });
    return {
      weekday: await model.save({ means }, context),
      // A version must beat this to become current: the same value on every day.
      baseline: await model.save({ means: means.map(() => meanOf(past)) }, context),
    };
  },
);

interface Trained {
  days: Ref<Dataset>;
  models: Record<'weekday' | 'baseline', Saved<WeekdayMeans>>;
  simulated: boolean;
}

/** Scores both on the last days, which they were not trained on, and draws those days in the report. */
export const evaluate = step({ pool: 'cpu' }, async ({ days, models, simulated }: Trained, context) => {
  const dates = rowsOf(await context.artifacts.load(DATASET, days)).map(({ date }) => String(date));
  const rows = [...dates.keys()];
  const { candidate, actual, predictions } = await model.evaluate(
    {
      dataset: days,
      inputs: ['date'],
      target: 'value',
      train: rows.slice(0, -TEST_DAYS),
      test: rows.slice(-TEST_DAYS),
      models,
      best: 'weekday',
      simulated,
    },
    context,
  );

  const series = { actual: actual.map(Number), predicted: predictions.weekday.map(({ predicted }) => predicted) };
  const chart = section('The test days', '', lineChart({ x: dates.slice(-TEST_DAYS), series }));
  await addReport({ title: 'By weekday', summary: `From ${dates[0]} to ${dates.at(-1)}.`, sections: [chart] }, context);
  return candidate;
});
