import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitBoosting, predictBoosting } from '../../lib/ml/boosting.ts';
import { fitForest, predictForest } from '../../lib/ml/forest.ts';
import { rmse } from '../../lib/ml/metrics.ts';
import { createRandom, normal, poisson } from '../../lib/ml/random.ts';
import { mean, quantile } from '../../lib/ml/statistics.ts';
import { importanceOf } from '../../lib/ml/trees/ensemble.ts';
import { draw, matrixOf } from './examples.ts';

const TREE = {
  loss: 'squared',
  trees: 1,
  learningRate: 1,
  maxDepth: 6,
  maxLeaves: 16,
  minLeafRows: 1,
  penalty: 0,
  featureShare: 1,
  bins: 64,
};
const BOOSTED = { ...TREE, trees: 150, learningRate: 0.1, minLeafRows: 30, penalty: 1 };

const squares = (ys) => ys.reduce((total, y) => total + (y - ys.reduce((a, b) => a + b) / ys.length) ** 2, 0);

/** The plain twin of the kernels: tries every column, threshold and side for missing values on the raw rows. */
function bestSplitError(rows) {
  let best = squares(rows.map(({ y }) => y));
  for (const column of rows[0].x.keys()) {
    for (const { x: threshold } of rows) {
      for (const missingLeft of [true, false]) {
        const goesLeft = ({ x }) => (Number.isNaN(x[column]) ? missingLeft : x[column] <= threshold[column]);
        const sides = [rows.filter(goesLeft), rows.filter((row) => !goesLeft(row))];
        best = Math.min(best, squares(sides[0].map(({ y }) => y)) + squares(sides[1].map(({ y }) => y)));
      }
    }
  }
  return best;
}

describe('a histogram tree', () => {
  const cell = fc.oneof(
    { arbitrary: fc.integer({ min: -5, max: 5 }), weight: 5 },
    { arbitrary: fc.constant(Number.NaN), weight: 1 },
  );
  const table = fc.array(fc.record({ x: fc.tuple(cell, cell, cell, cell, cell), y: fc.integer({ min: 0, max: 50 }) }), {
    minLength: 2,
    maxLength: 40,
  });
  const fit = (rows, options) => {
    const examples = { x: matrixOf(rows.map(({ x }) => x)), y: rows.map(({ y }) => y) };
    return predictBoosting(fitBoosting(examples, { ...TREE, ...options }, createRandom(1)), examples.x);
  };

  it('finds the split that an exhaustive search finds', () => {
    fc.assert(
      fc.property(table, (rows) => {
        const error =
          rmse(
            rows.map(({ y }) => y),
            fit(rows, { maxLeaves: 2 }),
          ) **
            2 *
          rows.length;
        expect(error).toBeCloseTo(bestSplitError(rows), 1);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it('predicts each leaf’s mean for the rows that it sends there, within its limits', () => {
    fc.assert(
      fc.property(table, (rows) => {
        const predicted = fit(rows, { maxLeaves: 5, minLeafRows: 2 });
        expect(new Set(predicted).size).toBeLessThanOrEqual(5);
        for (const value of new Set(predicted)) {
          const ys = rows.filter((_, row) => predicted[row] === value).map(({ y }) => y);
          expect(ys.length).toBeGreaterThanOrEqual(2);
          expect(value).toBeCloseTo(ys.reduce((a, b) => a + b) / ys.length, 3);
        }
      }),
      { seed: 2, numRuns: 300 },
    );
  });
});

describe('a forest', () => {
  const truth = ([a, b]) => 10 * Math.sin(3 * a) + (b > 0.5 ? 5 : 0);
  const train = draw(3000, 1, (x, random) => truth(x) + normal(random));
  const options = { trees: 20, maxDepth: 10, minLeafRows: 5, featureShare: 0.7 };
  const forest = fitForest(train.x, train.y, options, createRandom(1));

  it('comes closer to the truth than the noise does', () => {
    const test = draw(1000, 2, truth);
    expect(rmse(test.y, predictForest(forest, test.x))).toBeLessThan(0.6);
  });

  it('is the same for the same seed, and differs for another', () => {
    expect(fitForest(train.x, train.y, options, createRandom(1))).toEqual(forest);
    expect(fitForest(train.x, train.y, options, createRandom(2))).not.toEqual(forest);
  });

  it('gives the unused column little gain, and each full level a weight of 1', () => {
    const { gain } = importanceOf(forest, 3);
    expect(gain[2]).toBeLessThan(gain[1] / 20);
    const shallow = fitForest(train.x, train.y, { ...options, trees: 4, maxDepth: 2 }, createRandom(1));
    expect(importanceOf(shallow, 3).level.reduce((a, b) => a + b)).toBe(8);
  });
});

describe('boosting', () => {
  it('recovers a Poisson rate, as a factor on the first guess', () => {
    const rate = ([a]) => (a > 0.5 ? 3 : 0.5);
    const guesses = ({ x }) => Float64Array.from({ length: x.rows }, (_, row) => 1 + 9 * x.values[row * 3 + 1]);
    const train = draw(8000, 1, (x, random) => poisson(random, rate(x) * (1 + 9 * x[1])));
    const test = draw(500, 2, (x) => rate(x) * (1 + 9 * x[1]));
    const booster = fitBoosting(
      { ...train, start: guesses(train) },
      { ...BOOSTED, loss: 'poisson', trees: 50, maxLeaves: 3 },
      createRandom(1),
    );
    const errors = predictBoosting(booster, test.x, guesses(test)).map((value, row) =>
      Math.abs(value / test.y[row] - 1),
    );
    expect(errors.sort()[450]).toBeLessThan(0.06);
  });

  it.each([0.1, 0.5, 0.9])(
    'leaves a share of %d below that quantile, where the noise is small and where it is large',
    (quantile) => {
      const noisy = ([a], random) => 10 * a + (0.2 + 3 * a) * normal(random);
      const [train, test] = [draw(8000, 1, noisy), draw(8000, 2, noisy)];
      const predicted = predictBoosting(
        fitBoosting(train, { ...BOOSTED, loss: 'quantile', quantile, maxLeaves: 6 }, createRandom(1)),
        test.x,
      );
      for (const large of [false, true]) {
        const rows = [...predicted.keys()].filter((row) => test.x.values[row * 3] > 0.5 === large);
        expect(
          Math.abs(rows.filter((row) => test.y[row] <= predicted[row]).length / rows.length - quantile),
        ).toBeLessThan(0.035);
      }
    },
  );

  it("leaves outliers aside with Huber's loss, but for rows whose delta is infinite", () => {
    // One row in ten is 100 too high, which moves the mean by 10, and Huber's estimate by a ninth of its delta.
    const spiky = ([a], random) => (a > 0.5 ? 20 : 0) + (random() < 0.1 ? 100 : 0);
    const train = draw(8000, 1, spiky);
    const deltas = Array.from(train.y, (_, row) => (train.x.values[row * 3] > 0.5 ? Number.POSITIVE_INFINITY : 0.9));
    const booster = fitBoosting({ ...train, deltas }, { loss: 'huber', trees: 400, maxLeaves: 2, featureShare: 1 });
    const predicted = predictBoosting(booster, train.x);
    const [robust, plain] = [0.9, Number.POSITIVE_INFINITY].map((delta) => (_, row) => deltas[row] === delta);
    expect(Math.abs(quantile(predicted.filter(robust), 0.5) - 0.1)).toBeLessThan(0.5);
    expect(mean(predicted.filter(plain))).toBeCloseTo(mean(train.y.filter(plain)), 0);
  });

  it('stops early on noise, and late on a signal', () => {
    const trees = (target) => {
      const earlyStopping = { examples: draw(1000, 2, target), patience: 10 };
      return fitBoosting(draw(1000, 1, target), { ...BOOSTED, earlyStopping }, createRandom(1)).ensemble.roots.length;
    };
    expect(trees((_, random) => normal(random))).toBeLessThan(5);
    expect(trees(([a, b]) => a * b)).toBeGreaterThan(50);
  });
});

it('gives a row alone exactly what it gives that row among others, however often it is asked', () => {
  const random = createRandom(3);
  const cells = () => [
    random() < 0.2 ? Number.NaN : random(),
    random() < 0.1 ? Number.NaN : Math.floor(12 * random()),
    normal(random),
  ];
  const rows = Array.from({ length: 1500 }, cells);
  const y = rows.map(([a, code, c]) => (Number.isNaN(a) ? 3 : a) * ((code || 0) % 3) + c);
  const boosters = [
    fitBoosting({ x: matrixOf(rows), y }, { trees: 60, categorical: [1] }),
    fitBoosting({ x: matrixOf(rows), y: y.map(() => 1) }, { trees: 2 }),
  ];
  expect(boosters[0].ensemble.categories).toBeDefined();
  const odd = fc.oneof(fc.float(), fc.constantFrom(-1, 254, 255, 256, ...boosters[0].ensemble.value.slice(0, 50)));
  const asked = [...rows.slice(0, 200), ...fc.sample(fc.tuple(odd, odd, odd), { seed: 1, numRuns: 500 })];
  const together = boosters.map((booster) => predictBoosting(booster, matrixOf(asked)));
  for (const [at, row] of asked.entries())
    expect(boosters.map((booster) => predictBoosting(booster, matrixOf([row]))[0])).toEqual(
      together.map((all) => all[at]),
    );
});

it('refuses rows for early stopping that lack columns', () => {
  const earlyStopping = { examples: { x: matrixOf([[1]]), y: [1] } };
  expect(() =>
    fitBoosting(
      draw(9, 1, ([a]) => a),
      { earlyStopping },
    ),
  ).toThrow('early stopping have 1.');
});

describe('boosting on a share of the rows for each tree', () => {
  const rate = ([a, b]) => (a > 0.5 ? 12 : 3) * (1 + b);
  const examples = draw(6000, 1, (row, random) => poisson(random, rate(row)));
  const truth = draw(1000, 2, rate);
  const options = { ...BOOSTED, loss: 'poisson', trees: 60, maxLeaves: 4 };
  const errorOf = (booster) => rmse(truth.y, predictBoosting(booster, truth.x));

  it('is as accurate as on all rows, and better than on one share alone', () => {
    const oneShare = { x: { ...examples.x, rows: 600 }, y: examples.y.subarray(0, 600) };
    const inTurns = errorOf(fitBoosting(examples, { ...options, rowsPerTree: 600 }));
    expect(inTurns).toBeLessThan(1.35 * errorOf(fitBoosting(examples, options)));
    expect(inTurns).toBeLessThan(0.8 * errorOf(fitBoosting(oneShare, options)));
  });

  it('keeps each row with its first guess and its weight', () => {
    const start = examples.y.map((_, row) => 1 + (row % 7));
    const weights = examples.y.map((_, row) => row % 2);
    const y = start.map((guess, row) => guess * (weights[row] ? 3 : 1));
    const booster = fitBoosting({ x: examples.x, y, start, weights }, { ...options, rowsPerTree: 1000 });
    expect(
      rmse(
        truth.y.map(() => 3),
        predictBoosting(booster, truth.x),
      ),
    ).toBeLessThan(0.02);
  });

  it('changes nothing where the rows are no more than a share, and refuses an empty share', () => {
    const few = { ...options, trees: 5 };
    expect(fitBoosting(examples, { ...few, rowsPerTree: 6000 })).toEqual(fitBoosting(examples, few));
    expect(() => fitBoosting(examples, { rowsPerTree: 0 })).toThrow('rowsPerTree must be at least 1, not 0.');
  });
});
