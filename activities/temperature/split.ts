import { lowerBound } from 'headrace/ml';
import { calendar, formatDay, InputError, parseDay, type Span, step } from 'headrace/pipeline';
import { type Archive, daysOf } from './kernels/walk.ts';

/** The days of the archive, split by time. */
export interface Split {
  /** From the first day with a reading to the last. */
  data: Span;
  /** The validation folds, which follow each other and end where the test begins. */
  folds: Span[];
  /** The test days, in parts that are scored side by side. */
  tests: Span[];
}

/** Validation takes the last part of the training readings, within these bounds on its time and on what it may miss. */
const VALIDATION = { share: 0.25, mostRows: 300_000, leastDays: 365 };
const ROWS_PER_TEST_PART = 500_000;

export const split = step(
  { pool: 'cpu' },
  async (
    { archive, testFrom, folds }: { archive: Archive; testFrom?: string; folds: number },
    { artifacts },
  ): Promise<Split> => {
    const days: number[] = [];
    /** The number of readings before each day, and last their total. */
    const before = [0];
    for await (const partition of daysOf(archive, Number.POSITIVE_INFINITY, artifacts)) {
      for (const [day, { site }] of partition) before[days.push(day)] = before[days.length - 1] + site.length;
    }
    if (days.length === 0)
      throw new InputError('No reading is from a known station. Check that --stations has their ids.');
    const range = `the readings run from ${formatDay(days[0])} to ${formatDay(days[days.length - 1])}`;
    const total = before[days.length];
    const first = testFrom
      ? lowerBound(days, parseDay(testFrom))
      : Math.min(days.length - 1, lowerBound(before, 0.8 * total));
    if (first === days.length) throw new InputError(`--test-from ${testFrom} leaves nothing to test on: ${range}.`);
    if (first <= folds) {
      const cause = testFrom
        ? `--test-from ${testFrom} leaves too few days to train on`
        : 'There are too few days to train and test on';
      throw new InputError(`${cause}: ${range}, and ${folds + 1} are needed before the test.`);
    }

    const rows = Math.min(VALIDATION.share * before[first], VALIDATION.mostRows);
    const wholeYear = Math.max(lowerBound(days, days[first] - VALIDATION.leastDays), Math.ceil(first * 0.6));
    const start = Math.max(1, Math.min(lowerBound(before, before[first] - rows), wholeYear, first - folds));
    const parts = Math.min(days.length - first, Math.max(2, Math.ceil((total - before[first]) / ROWS_PER_TEST_PART)));
    return {
      data: { from: days[0], to: days[days.length - 1] + 1 },
      folds: calendar.evenSpans(days.slice(start, first), folds, days[first]),
      tests: calendar.evenSpans(days.slice(first), parts),
    };
  },
);
