import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, test } from 'vitest';
import { type Grid, indexAt, stepsPer, timeAt, wallOf } from '../../activities/series/grid.ts';
import { parseEvery } from '../../activities/series/sources/every.ts';
import { readPeriod } from '../../activities/series/sources/periods.ts';
import { describeStep, indexOfTime, timeOf } from '../../activities/series/times.ts';

const QUICK = { seed: 1, numRuns: 200 };
const indexes = fc.integer({ min: -500, max: 500 });
const businessDays = { unit: 'day', count: 1, anchor: 4 } as const;
const grids = fc.oneof(
  fc.record({
    unit: fc.constantFrom('minute', 'day', 'month', 'number'),
    count: fc.integer({ min: 1, max: 12 }),
    anchor: fc.integer({ min: 0, max: 11 }),
  }),
  fc.subarray([0, 1, 2, 3, 4, 5, 6], { minLength: 1 }).map((open) => ({ ...businessDays, open })),
) as fc.Arbitrary<Grid>;

test("a step's time leads back to its index, and is before the next step's", () => {
  fc.assert(
    fc.property(grids, indexes, fc.nat(), fc.integer({ min: 1, max: 31 }), (grid, index, shift, day) => {
      const habit = grid.unit === 'month' ? { shift: shift % grid.count, day } : { shift: shift % grid.count };
      const panel = { grid, clock: {} };
      expect(indexAt(grid, timeAt(grid, index))).toBe(index);
      expect(indexOfTime(panel, { habit }, timeOf(panel, { habit }, index))).toBe(index);
      expect(timeAt(grid, index, habit)).toBeLessThan(timeAt(grid, index + 1));
    }),
    QUICK,
  );
});

test('business days fall on Monday to Friday, five to a week', () => {
  const grid = { ...businessDays, open: [0, 1, 2, 3, 4] };
  expect(stepsPer(grid).week).toBe(5);
  fc.assert(
    fc.property(indexes, (index) => {
      expect(new Date(wallOf(grid, index)).getUTCDay()).toBe(1 + (((index % 5) + 5) % 5));
    }),
    QUICK,
  );
});

test('a period starts where Luxon says that it does', () => {
  const spellings = fc.constantFrom(
    ...['yyyy-MM', 'yyyy/M', 'MM/yyyy', 'MMM yyyy', 'MMMM yyyy', 'yyyy MMM', "yyyy'M'MM"].map((format) => [
      format,
      'month',
    ]),
    ...["yyyy-'Q'q", "yyyy 'Q'q", "'Q'q yyyy", "q'Q'yyyy"].map((format) => [format, 'quarter']),
    ...["kkkk-'W'WW", "kkkk'W'WW", "'Week' W kkkk"].map((format) => [format, 'week']),
    ['yyyy', 'year'],
  );
  fc.assert(
    fc.property(fc.integer({ min: -60_000, max: 40_000 }), spellings, (days, [format, period]) => {
      const date = DateTime.fromMillis(days * 86_400_000, { zone: 'utc', locale: 'en-US' });
      expect(readPeriod(date.toFormat(format))).toBe(date.startOf(period as 'month').toMillis() / 60_000);
    }),
    QUICK,
  );
});

test('a text that is no period is not read as one', () => {
  for (const text of ['2024-13', '2021-W53', '2024-Q5', 'Store 12', '2024-01-01', ''])
    expect(readPeriod(text)).toBeUndefined();
});

test('--every takes the usual spellings of a step', () => {
  const described = ['15min', 'Hour', '24h', '2weeks', 'quarter', '6 months', 'yearly', '0days', '5m'].map((text) => {
    const step = parseEvery(text);
    return step && describeStep(step);
  });
  expect(described).toEqual([
    '15 minutes',
    'hour',
    'day',
    '2 weeks',
    'quarter',
    '6 months',
    'year',
    undefined,
    undefined,
  ]);
});
