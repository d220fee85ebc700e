import { createRandom, shuffleFront } from './random.ts';

/** The row numbers to train on and those to test on, each in ascending order. */
export interface Split {
  train: number[];
  test: number[];
}

/** How rows are divided. With neither `stratify` nor `groups`, it is at random. */
export interface SplitOptions {
  /** Default: 0. */
  seed?: number;
  /** A class for each row number. Every part gets about the same share of each class. */
  stratify?: ArrayLike<unknown>;
  /** A group for each row number, such as a customer. A group's rows all go to one part. It overrules `stratify`. */
  groups?: ArrayLike<unknown>;
}

/**
 * Holds out a share of the rows for testing: a fifth, by default. `rows` is their count, or a list of row numbers.
 * With `stratify`, a class that has a single row stays in training.
 *
 *     const { train, test } = splitRows(labels.length, { testShare: 0.25, stratify: labels });
 */
export function splitRows(rows: number | number[], options: SplitOptions & { testShare?: number } = {}): Split {
  const { testShare = 0.2, stratify, groups } = options;
  if (!(testShare > 0 && testShare < 1)) throw new RangeError(`testShare must be between 0 and 1, not ${testShare}.`);
  const { all, shuffled } = shuffleRows(rows, options);
  const wanted = Math.min(all.length - 1, Math.max(1, Math.round(testShare * all.length)));
  if (groups) return splitAt(all, takeGroups(gather(all, groups), wanted, options));
  const classes = stratify ? gather(shuffled, stratify).filter((members) => members.length > 1) : [];
  const dealt = classes.length > 0 ? classes.flat() : shuffled;
  // Rows are taken at even steps along the list, which takes the same share of each class.
  const taken = Math.min(wanted, dealt.length - 1);
  return splitAt(
    all,
    Array.from({ length: taken }, (_, index) => dealt[Math.floor(((index + 0.5) * dealt.length) / taken)]),
  );
}

/**
 * The folds of a cross-validation: five, by default. Each row is a test row in exactly one. `rows` is their count, or a
 * list of row numbers, such as the `train` of an earlier split.
 *
 *     const folds = splitFolds(train, { folds: 5, groups: customers });
 */
export function splitFolds(rows: number | number[], options: SplitOptions & { folds?: number } = {}): Split[] {
  const { folds = 5, stratify, groups } = options;
  const { all, shuffled } = shuffleRows(rows, options);
  const dealt = stratify && !groups ? gather(shuffled, stratify).flat() : shuffled;
  const units = groups ? gather(dealt, groups).sort((a, b) => b.length - a.length) : dealt.map((row) => [row]);
  if (!Number.isInteger(folds) || folds < 2 || folds > units.length)
    throw new RangeError(`${units.length} ${groups ? 'groups' : 'rows'} cannot be divided into ${folds} folds.`);
  const tests = Array.from({ length: folds }, (): number[] => []);
  for (const unit of units) {
    const smallest = tests.reduce((least, test) => (test.length < least.length ? test : least));
    for (const row of unit) smallest.push(row);
  }
  return tests.map((test) => splitAt(all, test));
}

/**
 * Folds that roll forward in time: each tests on a stretch of times, and trains on the rows before it. `times` has a
 * number for each row, in any order, and rows with the same time stay together. The last fold ends with the data.
 *
 *     const folds = rollingFolds(days, { folds: 3, testTimes: 28, gap: 1 });
 */
export function rollingFolds(
  times: ArrayLike<number>,
  options: {
    /** Default: 5. */
    folds?: number;
    /** How many different times each fold tests on. By default, they are cut into one more stretch than there are folds. */
    testTimes?: number;
    /** How many different times are left out between a fold's training rows and its test rows. Default: 0. */
    gap?: number;
  } = {},
): Split[] {
  const all = Array.from({ length: times.length }, (_, row) => row);
  const distinct = Float64Array.from(new Set(Array.from(times).filter((time) => !Number.isNaN(time)))).sort();
  const { folds = 5, gap = 0, testTimes = Math.floor((distinct.length - gap) / (folds + 1)) } = options;
  const firstTest = distinct.length - folds * testTimes;
  if (folds < 1 || testTimes < 1 || gap < 0 || firstTest - gap < 1)
    throw new RangeError(`${distinct.length} different times are too few for ${folds} rolling folds.`);
  return Array.from({ length: folds }, (_, fold) => {
    const start = firstTest + fold * testTimes;
    return {
      train: all.filter((row) => times[row] < distinct[start - gap]),
      test: all.filter((row) => times[row] >= distinct[start] && times[row] <= distinct[start + testTimes - 1]),
    };
  });
}

function shuffleRows(rows: number | number[], { seed = 0 }: SplitOptions): { all: number[]; shuffled: number[] } {
  const all = typeof rows === 'number' ? Array.from({ length: rows }, (_, row) => row) : rows.toSorted((a, b) => a - b);
  if (all.length < 2) throw new RangeError(`A split needs at least two rows, and there are ${all.length}.`);
  const shuffled = [...all];
  shuffleFront(shuffled, shuffled.length, createRandom(seed, 'split'));
  return { all, shuffled };
}

/** The rows of each label, with the labels in the order in which they first occur. */
function gather(rows: number[], labels: ArrayLike<unknown>): number[][] {
  const byLabel = new Map<unknown, number[]>();
  for (const row of rows) {
    const members = byLabel.get(labels[row]);
    if (members) members.push(row);
    else byLabel.set(labels[row], [row]);
  }
  return [...byLabel.values()];
}

/** The rows of whole groups, as near to `wanted` as they come. At least one group is taken, and one is left. */
function takeGroups(groups: number[][], wanted: number, options: SplitOptions): number[] {
  if (groups.length < 2) throw new RangeError('A split by group needs at least two groups.');
  const taken: number[][] = [];
  let rows = 0;
  for (const index of shuffleRows(groups.length, options).shuffled) {
    const group = groups[index];
    if (taken.length === groups.length - 1 || rows + group.length / 2 > wanted) continue;
    taken.push(group);
    rows += group.length;
  }
  return taken.length > 0
    ? taken.flat()
    : groups.reduce((least, group) => (group.length < least.length ? group : least));
}

function splitAt(all: number[], test: number[]): Split {
  const isTest = new Set(test);
  return { train: all.filter((row) => !isTest.has(row)), test: all.filter((row) => isTest.has(row)) };
}
