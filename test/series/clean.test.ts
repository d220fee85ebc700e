import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { spanOf } from '../../activities/series/times.ts';
import { parquet, workbook } from '../read/files.ts';
import { describeRealData } from '../support/files.ts';
import { csv, daily, day, range, read } from './reading.ts';

const LONG = 'unique_id,ds,y';
const three = (row: (date: string, at: number) => string) => daily(range(3), row);

describe('forms', () => {
  test('a long table needs no flag, and its ids come out as written, in natural order', async () => {
    const rows = ['H10', '007', 'H2', '7'].flatMap((id) => three((date, at) => `${id},${date},${at},9`));
    const { series, values, warnings, details } = await read(csv(`${LONG},extra`, rows));
    expect(series.map(({ id }) => id)).toEqual(['007', '7', 'H2', 'H10']);
    expect(values.H2).toEqual([0, 1, 2]);
    expect(warnings).toBe('');
    expect(details).toEqual({ step: 'day', form: 'long', series: 4, missingSteps: 0, ended: [] });
  });

  test('the panel does not depend on the order of rows, files or columns, or on the format', async () => {
    const rows = ['a', 'b'].flatMap((id) => three((date, at) => `${id},${date},${at / 10}`));
    const { panel } = await read(csv(LONG, rows));
    const flipped = rows.map((row) => row.split(',').reverse().join()).reverse();
    expect(
      (await read([csv('y,ds,unique_id', flipped.slice(0, 2)), csv('y,ds,unique_id', flipped.slice(2))])).panel,
    ).toEqual(panel);
    const { path } = await parquet(
      `SELECT unique_id, DATE '2024-01-01' + n::INT AS ds, n / 10 AS y FROM range(3) t(n), (VALUES ('b'), ('a')) i(unique_id)`,
    );
    expect((await read(readFileSync(path))).panel).toEqual(panel);
  });

  test('one series is named after its column, and amounts may have a currency sign', async () => {
    const { values } = await read(
      csv('When;Takings', '13.01.2024;1.200,50 €', '14.01.2024;n/a', '15.01.2024;7 €', '16.01.2024;(3)'),
    );
    expect(values).toEqual({ Takings: [1200.5, NaN, 7, -3] });
  });

  test('several id columns make one id without collisions', async () => {
    const rows = ['a/b,c', 'a,b/c'].flatMap((id) => three((date) => `${id},${date},1`));
    expect(Object.keys((await read(csv('store,item,date,sales', rows))).values)).toEqual(['a/b\\/c', 'a\\/b/c']);
  });

  test('a wide table has a series for each column but its total', async () => {
    const rows = [`${day(0)},1,,1`, `${day(1)},2,5,7`, `${day(2)},3,6,9`, 'Total,6,11,17'];
    const { values, starts, warnings, dropped } = await read(csv('date,store,online,Total', rows));
    expect(values).toEqual({ store: [1, 2, 3], online: [5, 6] });
    expect(starts.online).toBe('2024-01-02');
    expect(warnings).toMatch(/"Total" is taken for a summary.*a series for each of "store", "online".*line 5/s);
    expect(dropped).toEqual({ 'unreadable time': 1 });
  });

  test('a table may have a row per series and a column per date', async () => {
    const header = 'Widget,2024-01,2024-02,2024-03,2024-04,Total';
    const { values, next } = await read(csv(header, 'a,1,2,3,4,10', 'b,,1,1,1,3', 'Total,1,3,4,5,13'));
    expect(values).toEqual({ a: [1, 2, 3, 4], b: [1, 1, 1] });
    expect(next(1)).toEqual(['2024-05-01']);
  });

  test('a table may have a row per year and a column per month', async () => {
    const header = 'Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Total';
    const { values, next } = await read(csv(header, `2023,${range(12)},66`, '2024,12,13,,,,,,,,,,,25'));
    expect([values.value, next(1)]).toEqual([range(14), ['2024-03-01']]);
  });

  test("a workbook's dates may run down a column or along the header, below a title", async () => {
    // Day 45292 is 1 January 2024.
    const months = [0, 31, 60, 91].map((days) => ({ days: 45_292 + days }));
    const down = [['Sales report'], [], ['Month', 'North'], ...months.map((month, at) => [month, at + 0.125])];
    const along = [['Sales report'], [], ['Widget', ...months], ['North', 0.125, 1.125, 2.125, 3.125]];
    for (const rows of [down, along]) {
      const { values, next } = await read(workbook({ Data: rows }));
      expect([values, next(1)]).toEqual([{ North: [0.125, 1.125, 2.125, 3.125] }, ['2024-05-01']]);
    }
  });

  test('a wide table may have more columns than one scan reads', async () => {
    const { values } = await read(
      csv(
        `date,${range(501).map((at) => `s${at}`)}`,
        three((date) => `${date},${range(501)}`),
      ),
    );
    expect([values.s499[2], values.s500]).toEqual([499, [500, 500, 500]]);
  });

  test('a series called All is a total only where its values are', async () => {
    const data = (all: number) =>
      csv(
        LONG,
        ['a,1', 'b,2', `All shops,${all}`].flatMap((row) => three((date) => row.replace(',', `,${date},`))),
      );
    expect((await read(data(3))).dropped).toEqual({ totals: 3 });
    expect((await read(data(4))).dropped).toEqual({});
  });

  test('1.200 beside 950 is twelve hundred', async () => {
    expect((await read(csv('date;sales', `${day(0)};950`, `${day(1)};1.200`))).values.sales).toEqual([950, 1200]);
  });

  test('what is ambiguous is refused, or said', async () => {
    await expect(
      read(
        csv(
          'sku,date,a,b',
          three((date) => `x,${date},1,2`),
        ),
      ),
    ).rejects.toThrow(/"a", "b".*--value-column/);
    const priced = await read(
      csv(
        'date,sales,price',
        three((date) => `${date},1,2`),
      ),
    );
    expect(priced.warnings).toMatch(/"sales" is forecast, and "price" left out/);
    const branded = await read(
      csv(
        'date,brand,sales',
        ['x', 'y'].flatMap((id) => three((date) => `${date},${id},1`)),
      ),
    );
    expect(Object.keys(branded.values)).toEqual(['x', 'y']);
    expect(branded.warnings).toMatch(/"brand" is taken for the id/);
  });
});

describe('faulty rows', () => {
  const rows = three((date, at) => `a,${date},${at}`);

  test('a copy is dropped, and a differing repeat is refused at its line', async () => {
    expect((await read(csv(LONG, rows, rows[1]))).dropped).toEqual({ repeated: 1 });
    await expect(read(csv(LONG, rows[0], ',,', rows.slice(1), `a,${day(1)},9`))).rejects.toThrow(
      /1\.csv, line 6: series "a" has another, different row at 2024-01-02\..*--every.*--id-column/,
    );
  });

  test('where files overlap, the one that ends later wins', async () => {
    const { values, warnings } = await read([csv(LONG, `a,${day(2)},7`, `a,${day(3)},8`), csv(LONG, rows)]);
    expect(values.a).toEqual([0, 1, 7, 8]);
    expect(warnings).toMatch(/1\.csv replaces 2\.csv/);
  });

  test('spellings of an id are one series, unless they have values at the same times', async () => {
    const merged = await read(
      csv(
        LONG,
        three((date) => `North,${date},1`),
        `NORTH,${day(3)},2`,
      ),
    );
    expect(merged.values).toEqual({ North: [1, 1, 1, 2] });
    expect(merged.warnings).toMatch(/"NORTH" as "North"/);
    expect(
      (
        await read(
          csv(
            LONG,
            rows,
            three((date) => `A,${date},5`),
          ),
        )
      ).values,
    ).toEqual({ a: [0, 1, 2], A: [5, 5, 5] });
  });

  test('stray dates and unreadable values are dropped and counted', async () => {
    const month = daily(range(20), (date, at) => `a,${date},${at === 3 ? 'oops' : 1}`);
    const { panel, dropped, warnings } = await read(csv(LONG, month, 'a,9999-12-31,1', 'a,1970-01-01,1'));
    expect(spanOf(panel)).toEqual({ from: '2024-01-01', to: '2024-01-20' });
    expect(dropped).toEqual({ 'stray date': 2, 'unreadable value': 1 });
    expect(warnings).toMatch(/line 5: "oops" under "y" is not a number/);
  });

  test('a long silence of a sparse series is no stray date, but a wrong century is', async () => {
    const sparse = daily([0, 40, 41, 100, 135, 230], (date) => `a,${date},1`);
    const { values } = await read(csv(LONG, sparse, 'a,2204-01-01,1'), { missing: 'zero' });
    expect(values.a).toHaveLength(231);
  });
});

describe('missing steps', () => {
  const data = csv(
    LONG,
    daily(range(30), (date) => `a,${date},1`),
    daily([1, 2, 4, 5], (date) => `b,${date},2`),
  );

  test('are unknown, and a series that stops early has ended', async () => {
    const { values, details, warnings } = await read(data);
    expect(values.b).toEqual([2, 2, NaN, 2, 2]);
    expect(details).toMatchObject({ missingSteps: 1, ended: ['b'] });
    expect(warnings).toMatch(/1 series ended well before the data does: "b"/);
  });

  test('are zero on request, up to the end of the data', async () => {
    const { values, details } = await read(data, { missing: 'zero' });
    expect(values.b).toEqual([2, 2, 0, 2, 2, ...new Array(24).fill(0)]);
    expect(details).toMatchObject({ missingSteps: 25, ended: ['b'] });
  });
});

describe('--every', () => {
  const orders = (days: number[]) =>
    days.flatMap((at) => ['09:13', '12:40', '17:05'].map((clock) => `${day(at)} ${clock}:07,${at}`));

  test('counts events, with zero for a step that has none', async () => {
    const { values, details } = await read(csv('created_at,order_id', orders([0, 1, 3])), { every: 'day' });
    expect(values).toEqual({ count: [3, 3, 0, 3] });
    expect(details?.form).toBe('events');
  });

  test('is suggested for irregular times', async () => {
    await expect(read(csv('time,amount', orders([0, 1, 3])))).rejects.toThrow(/no regular step.*--every/);
  });

  test('drops a first and a last week that events cover in part', async () => {
    const { values, starts, dropped } = await read(csv('created_at,order_id', orders(range(28, 3))), { every: 'week' });
    expect([values.count, starts.count]).toEqual([[21, 21, 21], '2024-01-08']);
    expect(dropped).toEqual({ 'in a partly covered period': 21 });
  });

  test('sums finer values, and leaves a sum with a hole unknown', async () => {
    const days = range(40).filter((at) => at !== 9);
    const data = csv(
      'date,sales',
      daily(days, (date) => `${date},2`),
    );
    expect((await read(data, { every: 'week' })).values.sales).toEqual([14, NaN, 14, 14, 14]);
    expect((await read(data, { every: 'week', missing: 'zero', until: day(24) })).values.sales).toEqual([14, 12, 14]);
    await expect(read(data, { every: 'hour' })).rejects.toThrow(/cannot be summed by a shorter step/);
  });

  test('counts the overlap of two exports once, and adds the logs of two tills', async () => {
    const log = (rows: string[]) => csv('created_at,order_id', rows);
    const exports = [log(orders([0, 1, 2])), log(orders([1, 2, 3]))];
    expect((await read(exports, { every: 'day' })).values.count).toEqual([3, 3, 3, 3]);
    const tills = [exports[0], exports[0].replaceAll(':07,', ':30,')];
    expect((await read(tills, { every: 'day' })).values.count).toEqual([6, 6, 6]);
  });
});

test('values from the cutoff on change nothing', async () => {
  const data = (later: string) =>
    csv(
      `${LONG},price`,
      daily(range(8), (date, at) => `a,${date},${at < 5 ? at : later},${at}`),
      `b,${day(6)},${later},1`,
    );
  const first = await read(data('1'), { until: day(5), known: ['price'] });
  expect([first.values, first.known.a]).toEqual([{ a: [0, 1, 2, 3, 4] }, [range(8)]]);
  expect(first.dropped).toEqual({ 'after the cutoff': 4 });
  expect((await read(data('oops'), { until: day(5), known: ['price'] })).panel).toEqual(first.panel);
});

test('many series are stored in partitions, in order', async () => {
  const { panel, series } = await read(
    csv(
      LONG,
      range(600).flatMap((id) => three((date) => `s${599 - id},${date},1`)),
    ),
  );
  expect(panel.partitions.map(({ count, cells }) => [count, cells])).toEqual(new Array(3).fill([200, 600]));
  expect(series.map(({ id }) => id)).toEqual(range(600).map((id) => `s${id}`));
});

describeRealData('the published sets', 'series', (folder) => {
  test('M3 has 1,428 monthly series, some from the 19th century', async () => {
    const { details, dropped, panel } = await read(readFileSync(join(folder, 'm3_monthly.csv.gz')));
    expect([details?.step, details?.series, dropped, spanOf(panel)?.from]).toEqual(['month', 1428, {}, '1857-01-01']);
  });

  test('the bikes lack 165 hours, two of which the clocks skipped', async () => {
    const { details } = await read(readFileSync(join(folder, 'bike_hourly.csv.gz')));
    expect(details).toMatchObject({ step: 'hour', missingSteps: 163 });
  });
});
