import fc from 'fast-check';
import { expect, it } from 'vitest';
import { conformalMargins, rollingFolds, splitFolds, splitRows } from '../../public/ml.ts';

const labelled = fc.record({ labels: fc.array(fc.nat(6), { minLength: 5, maxLength: 80 }), seed: fc.nat() });
const ascending = (rows: number[]) => rows.toSorted((a, b) => a - b);
const check = (test) => fc.assert(fc.property(labelled, test), { seed: 1 });

it('folds test each row once, and share out each class evenly', () => {
  check(({ labels, seed }) => {
    const folds = splitFolds(labels.length, { folds: 3, stratify: labels, seed });
    expect(ascending(folds.flatMap(({ test }) => test))).toEqual([...labels.keys()]);
    for (const { train, test } of folds) expect(ascending([...train, ...test])).toEqual([...labels.keys()]);
    for (const label of new Set(labels)) {
      const counts = folds.map(({ test }) => test.filter((row) => labels[row] === label).length);
      expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(1);
    }
  });
});

it('a stratified holdout has the asked size, and leaves every class in training', () => {
  check(({ labels, seed }) => {
    const { train, test } = splitRows(labels.length, { stratify: labels, seed });
    expect(test).toHaveLength(Math.round(labels.length / 5));
    if (labels.length > 10) expect(new Set(train.map((row) => labels[row]))).toEqual(new Set(labels));
  });
});

it('no group is on both sides of a split, and no side is empty', () => {
  check(({ labels: groups, seed }) => {
    fc.pre(new Set(groups).size >= 3);
    const options = { groups, seed, folds: 3 };
    for (const { train, test } of [splitRows(groups.length, options), ...splitFolds(groups.length, options)]) {
      const tested = new Set(test.map((row) => groups[row]));
      expect(train).toEqual([...groups.keys()].filter((row) => !tested.has(groups[row])));
      expect(Math.min(train.length, test.length)).toBeGreaterThan(0);
    }
  });
});

it('splits only the listed rows, in the same way for the same seed', () => {
  const rows = Array.from({ length: 50 }, (_, at) => 3 * at);
  const { train, test } = splitRows(rows, { seed: 1 });
  expect(ascending([...train, ...test])).toEqual(rows);
  expect(splitRows(rows, { seed: 1 }).test).toEqual(test);
  expect(splitRows(rows, { seed: 2 }).test).not.toEqual(test);
  expect(() => splitFolds(3)).toThrow('3 rows cannot be divided into 5 folds');
});

it('rolling folds train on the past alone, and keep equal times together', () => {
  expect(rollingFolds([50, 10, 20, 30, 40, 40, 60], { folds: 2, testTimes: 2 })).toEqual([
    { train: [1, 2], test: [3, 4, 5] },
    { train: [1, 2, 3, 4, 5], test: [0, 6] },
  ]);
  expect(rollingFolds([1, 2, 3, 4], { folds: 1, testTimes: 1, gap: 2 })).toEqual([{ train: [0], test: [3] }]);
  expect(() => rollingFolds([1, 2, 3])).toThrow('too few');
});

it('conformal margins from the other rows cover at least the promised share of any errors', () => {
  const errorsOf = fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 2, maxLength: 60 });
  fc.assert(
    fc.property(errorsOf, fc.constantFrom(0.5, 0.8, 0.9), (errors, share) => {
      const covered = errors.filter((error, row) => {
        const { below, above } = conformalMargins(errors.toSpliced(row, 1), Array(errors.length - 1).fill(0), share);
        return error >= -below && error <= above;
      });
      expect(covered.length / errors.length).toBeGreaterThanOrEqual(share - 1e-9);
    }),
    { seed: 1 },
  );
  const errors = Array.from({ length: 19 }, (_, at) => at - 5);
  expect(conformalMargins(errors, Array(19).fill(0), 0.8)).toEqual({ below: 4, above: 12 });
});
