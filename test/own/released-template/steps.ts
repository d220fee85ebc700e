import * as hr from 'headrace/pipeline';

/** Values by date. Data of any size belongs in an artifact, with its ref passed on. */
type Days = Record<string, number>;
const mean = (values: number[]): number => values.reduce((a, b) => a + b, 0) / values.length;
const weekday = (date: string): number => new Date(date).getUTCDay();
const after = (date: string, days: number): string => new Date(Date.parse(date) + days * 864e5).toISOString().slice(0, 10);

export const simulate = hr.step(import.meta.url, (end: string, { artifacts }) => {
  const dates = Array.from({ length: 90 }, (_, day) => after(end, day - 90));
  const lines = dates.map((date) => `${date},${10 * weekday(date) + Number(date.at(-1))}`);
  return hr.saveSample({ 'simulated.csv': ['date,value', ...lines].join('\n') }, artifacts);
});

export const clean = hr.step(import.meta.url, async (file: hr.FileRef, context) => {
  const [{ date, value }] = await hr.readTables(await hr.localFile(file, context), context, {}, async (table) => {
    const [date, value] = ['date', 'value'].map((name) => table.require({ what: name, names: [name] }));
    const columns = `${await table.time(date)}::DATE AS date, ${await table.number(value)} AS value`;
    return table.query<{ date: string; value: number }>(`SELECT ${columns} FROM rows`);
  });
  const kept = date.flatMap((day, row) => (day === null || value[row] === null ? [] : [[day, value[row]] as const]));
  const rows = { read: date.length, kept: kept.length, dropped: { unreadable: date.length - kept.length } };
  return { days: Object.fromEntries(kept), rows };
});

/** Trains on all but the last two weeks, and tests on those. */
export const train = hr.step(import.meta.url, async ({ days, until = '9999' }: { days: Days; until?: string }, context) => {
  const dates = Object.keys(days).filter((date) => date < until);
  if (dates.sort().length < 28) throw new hr.InputError(`It takes 28 days of data, and there are ${dates.length}.`);
  const [past, test] = [dates.slice(0, -14), dates.slice(-14)];
  const usual = (some: string[]): number => mean((some.length > 0 ? some : past).map((date) => days[date]));
  const model = { overall: usual(past), means: [0, 1, 2, 3, 4, 5, 6].map((day) => usual(past.filter((date) => weekday(date) === day))) };
  const rows = test.map((date) => [date, ...[days[date], model.means[weekday(date)], model.overall].map(hr.numberCell)]);
  const score = (column: number) => ({ mae: mean(rows.map((row) => Math.abs(Number(row[column]) - Number(row[1])))) });
  const header = ['date', 'actual', 'weekday', 'baseline'];
  const sections = [hr.section('The test days', '', hr.table({ header, rows }))];
  return {
    ...{ model, metrics: { weekday: score(2), baseline: score(3) }, data: { from: dates[0], to: test[13] } },
    predictions: await hr.saveText('predictions.csv', [header, ...rows].map((row) => `${row}\n`), context),
    report: await hr.saveReport(context.artifacts, { title: 'By weekday', summary: `To ${test[13]}.`, sections }),
  };
});

export type Model = { overall: number; means: number[] };
export const predict = hr.step(import.meta.url, ({ model, date }: { model: Model; date: string }, context) =>
  hr.saveText('predictions.csv', [`date,predicted,baseline\n${date},${model.means[weekday(date)]},${model.overall}\n`], context),
);

export const track = hr.step(import.meta.url, async (input: hr.Asked & { days: Days }, { artifacts }): Promise<hr.Tracked> => ({
  lastDay: Object.keys(input.days).sort().findLast((date) => date < input.date),
  reachesDate: input.date in input.days,
  scores: await hr.scoreForecasts(input, artifacts, 1, (row) => ({ actual: input.days[`${row.date}`], baseline: Number(row.baseline) })),
}));
