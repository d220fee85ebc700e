import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyIntervals, calibrateIntervals } from '../../lib/ml/intervals.ts';
import { coverage, mae, mpe, rmse } from '../../lib/ml/metrics.ts';
import { fitPoissonRegression } from '../../lib/ml/poisson-regression.ts';
import { createRandom, poisson } from '../../lib/ml/random.ts';
import { fitRidge, predictRidge } from '../../lib/ml/ridge.ts';
import { draw, matrixOf } from './examples.ts';

it('ridge recovers any plane', () => {
  const weight = fc.integer({ min: -50, max: 50 });
  fc.assert(
    fc.property(fc.tuple(weight, weight, weight, weight), ([a, b, c, intercept]) => {
      const { x, y } = draw(60, 1, (row) => a * row[0] + b * row[1] + c * row[2] + intercept);
      const ridge = fitRidge(x, y, 1e-9);
      expect(rmse([...ridge.weights, ridge.intercept], [a, b, c, intercept])).toBeLessThan(1e-6);
    }),
    { seed: 1 },
  );
});

it('ridge halves a slope when the penalty equals the rows, ignores a constant column and fills a missing value', () => {
  const ridge = fitRidge(
    matrixOf([
      [1, 7],
      [3, 7],
      [1, 7],
      [3, 7],
    ]),
    [10, 14, 10, 14],
    4,
  );
  expect([
    ...predictRidge(
      ridge,
      matrixOf([
        [3, 1000],
        [Number.NaN, 7],
      ]),
    ),
  ]).toEqual([expect.closeTo(13), expect.closeTo(12)]);
});

it('Poisson regression recovers its exponents', () => {
  const { x, y } = draw(40_000, 1, ([a, b], random) => poisson(random, 8 * Math.exp(0.9 * a - 0.5 * b)));
  const weights = fitPoissonRegression(
    { x, y, start: y.map(() => 8) },
    { rows: [...y.keys()], columns: 3, penalty: 1 },
  );
  expect(rmse(weights, [0.9, -0.5, 0])).toBeLessThan(0.01);
});

it('intervals cover about 80% of new counts, small and large', () => {
  const random = createRandom(1);
  const sample = () => {
    const means = Float64Array.from({ length: 20_000 }, () => 100 ** random());
    return { means, counts: means.map((mean) => poisson(random, mean * (0.7 + 0.6 * random()))) };
  };
  const [held, fresh] = [sample(), sample()];
  const { low, high } = applyIntervals(calibrateIntervals(held.counts, held.means, 0.8), fresh.means);
  expect(coverage(fresh.counts, low, high)).toBeCloseTo(0.8, 1.5);
  expect(fresh.means.every((mean, row) => low[row] >= 0 && low[row] <= mean && mean <= high[row])).toBe(true);
});

it('scores as defined, with MPE leaving out rows that are zero', () => {
  const rows = [
    [0, 2, 4, 8],
    [1, 3, 3, 5],
  ];
  expect([rmse(...rows), mae(...rows), mpe(...rows)]).toEqual([Math.sqrt(3), 1.5, 0.375]);
});
