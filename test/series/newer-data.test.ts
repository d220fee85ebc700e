import { describe, expect, test } from 'vitest';
import { requireFuture, stepsAhead } from '../../activities/series/times.ts';
import { csv, daily, day, range, read } from './reading.ts';

type Read = Awaited<ReturnType<typeof read>>;
const check =
  ({ panel, series }: Read, horizon: number) =>
  () => {
    for (const one of series) requireFuture(panel, one, stepsAhead(panel, one, horizon));
  };

describe('known columns', () => {
  const known = ['price', 'promo', 'sky'];
  const header = 'store,date,sales,price,promo,sky';
  const history = ['a', 'b'].flatMap((id) => [`${id},${day(0)},1,2.5,yes,sun`, `${id},${day(1)},1,3,No,Rain`]);

  test('hold numbers, truths and categories, and rows without a value are the future', async () => {
    const result = await read(csv(header, history, `a,${day(2)},,4,no,rain`), { known });
    expect(result.panel.known[2].categories).toEqual(['Rain', 'sun']);
    expect(result.known.a).toEqual([
      [2.5, 3, 4],
      [1, 0, 0],
      [1, 0, 0],
    ]);
    expect(check(result, 1)).toThrow(/"price" has no value for series "b" at 2024-01-03\. Give --future/);
  });

  test('a future file without ids holds for all series, and a new category is unknown', async () => {
    const result = await read(csv(header, history), {
      known,
      future: csv('date,price,promo,sky', `${day(2)},4,1,snow`),
    });
    expect(result.known.b.map((values) => values[2] ?? NaN)).toEqual([4, 1, NaN]);
    expect(result.warnings).toMatch(/"sky".*"snow"/);
    expect(check(result, 1)).not.toThrow();
    expect(check(result, 2)).toThrow(/future\.csv: the known column "price" has no value for series "a" at 2024-01-04/);
  });

  test('a future file may not contradict itself', async () => {
    const future = csv('store,date,price', `a,${day(2)},4`, `a,${day(2)},5`);
    await expect(read(csv(header, history), { known, future })).rejects.toThrow(
      /future\.csv, line 3: "price" has several values/,
    );
  });

  test('are averaged with --every, in a wide table too', async () => {
    const data = csv(
      'date,north,south,heat',
      daily(range(14), (date, at) => `${date},1,2,${at}`),
    );
    const future = csv(
      'date,heat',
      daily(range(7, 14), (date, at) => `${date},${at}`),
    );
    const result = await read(data, { known: ['heat'], every: 'week', future });
    expect([result.values.south, result.known.south]).toEqual([[14, 14], [[3, 10, 17]]]);
  });
});

describe("with a model's panel", async () => {
  const header = 'Laden,Tag,Umsatz';
  const flags = { idColumn: ['Laden'], timeColumn: 'Tag', valueColumn: ['Umsatz'] };
  const rows = ['007', 'b'].flatMap((id) => [`${id},30/01/2024,1`, `${id},31/01/2024,2`, `${id},01/02/2024,3`]);
  const { panel: earlier } = await read(csv(header, rows), flags);
  const newer = csv(header, '7,01/02/2024,8', '7,02/02/2024,9', 'c,02/02/2024,5');

  test('a short file is read alike, and continues the stored series', async () => {
    const { values, warnings } = await read(newer, { earlier });
    expect(values).toEqual({ '007': [1, 2, 8, 9], c: [5] });
    expect(warnings).toMatch(/1 of the model's series have no value in the files, and are left out: "b"/);
  });

  test('a file that ends earlier ends the series there', async () => {
    expect((await read(csv(header, 'b,31/01/2024,7'), { earlier })).values).toEqual({ b: [1, 7] });
  });

  test('absent series go on with zeros where missing means zero, but a gap before the files is unknown', async () => {
    const { panel } = await read(csv(header, rows), { ...flags, missing: 'zero' });
    const { values, warnings } = await read(csv(header, '007,03/02/2024,8'), { earlier: panel });
    expect(values).toEqual({ '007': [1, 2, 3, NaN, 8], b: [1, 2, 3, NaN, 0] });
    expect(warnings).toMatch(/go on with zeros.*2024-02-02 to 2024-02-02/s);
  });

  test('without files it is the stored panel, cut at the cutoff', async () => {
    expect((await read([], { earlier })).panel).toEqual(earlier);
    expect((await read([], { earlier, until: '2024-02-01' })).values).toEqual({ '007': [1, 2], b: [1, 2] });
  });

  test('a future file alone extends the known columns', async () => {
    const { panel } = await read(csv('date,sales,price', `${day(0)},1,5`, `${day(1)},2,6`), { known: ['price'] });
    const { values, known } = await read([], { earlier: panel, future: csv('date,price', `${day(2)},7`) });
    expect([values.sales, known.sales]).toEqual([[1, 2], [[5, 6, 7]]]);
  });

  test('files with another step are refused', async () => {
    const weekly = csv(
      header,
      daily([35, 42, 49], (date) => `b,${date},1`),
    );
    await expect(read(weekly, { earlier })).rejects.toThrow(/its step is 1 week, but the model's is 1 day/);
  });
});

test('leaves out a month that is not over by the cutoff, unless it is dated by its end', async () => {
  const months = (days: string[]) =>
    csv(
      'date,sales',
      days.map((date, at) => `2024-${date},${at}`),
    );
  const byStart = months(['01-01', '02-01', '03-01', '04-01']);
  const cut = await read(byStart, { until: '2024-04-02' });
  expect([cut.values, cut.dropped['after the cutoff']]).toEqual([{ sales: [0, 1, 2] }, 1]);
  const whole = await read(byStart, { until: '2024-05-01' });
  expect(whole.values).toEqual({ sales: [0, 1, 2, 3] });
  expect((await read([], { earlier: whole.panel, until: '2024-04-30' })).values).toEqual({ sales: [0, 1, 2] });
  const byEnd = months(['03-31', '06-30', '09-30']);
  expect((await read(byEnd, { until: '2024-10-01' })).values).toEqual({ sales: [0, 1, 2] });
});

test('takes a new future in place of the stored one, and not on top of it', async () => {
  const history = csv(
    'date,sales,price',
    daily(range(3), (date) => `${date},5,1`),
  );
  const plan = (days: number[], price: number) =>
    csv(
      'date,price',
      daily(days, (date) => `${date},${price}`),
    );
  const { panel } = await read(history, { known: ['price'], future: plan([3, 4], 2) });
  expect((await read([], { earlier: panel, future: plan([4], 3) })).known).toEqual({
    sales: [[1, 1, 1, Number.NaN, 3]],
  });
});
