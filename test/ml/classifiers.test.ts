import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  accuracy,
  auc,
  createRandom,
  fitBoostedClassifier,
  fitLogistic,
  likeliest,
  logLoss,
  mae,
  predictBoostedClassifier,
  predictLogistic,
} from '../../public/ml.ts';
import { draw, matrixOf } from './examples.ts';

/** The class that a draw from these probabilities gives. */
function drawClass(probabilities: number[], random: () => number): number {
  let left = random();
  return probabilities.findIndex((probability) => (left -= probability) < 0);
}

describe('a boosted classifier', () => {
  const TRUTHS = {
    two: ([a, b]) => (a > 0.5 && b > 0.3 ? [0.1, 0.9] : [0.8, 0.2]),
    three: ([a, b]) => (a > 0.5 ? [0.1, 0.2, 0.7] : b > 0.5 ? [0.1, 0.8, 0.1] : [0.6, 0.2, 0.2]),
  };

  it.each(Object.entries(TRUTHS))('finds the true probabilities of %s classes, and stops early', (_, truth) => {
    const [train, held] = [1, 2].map((seed) => draw(3000, seed, (row, random) => drawClass(truth(row), random)));
    const options = { trees: 1000, maxLeaves: 4, learningRate: 0.1, earlyStopping: { examples: held, patience: 10 } };
    const classifier = fitBoostedClassifier(train, options);
    const expected = [...held.y.keys()].flatMap((row) => truth([...held.x.values.subarray(3 * row, 3 * row + 2)]));
    expect(mae(expected, predictBoostedClassifier(classifier, held.x))).toBeLessThan(0.04);
    expect(classifier.ensembles[0].roots.length).toBeLessThan(200);
  });

  it('counts a weight as so many rows', () => {
    const x = matrixOf([[0], [0], [1], [1]]);
    const classifier = fitBoostedClassifier({ x, y: [0, 1, 0, 1], weights: [30, 10, 10, 40] }, { trees: 300 });
    expect(mae([0.75, 0.25, 0.2, 0.8], predictBoostedClassifier(classifier, matrixOf([[0], [1]])))).toBeLessThan(1e-3);
  });
});

describe('logistic regression', () => {
  const x = matrixOf([-2, -1, -1, 0, 0, 1, 2, 2].map((first, row) => [first, [1, 0, -1, 2, -1, 1, 0, -2][row]]));
  const fresh = matrixOf([
    [0, 0],
    [1, -1],
  ]);

  // From scikit-learn's LogisticRegression(C=0.5).
  it.each([
    { y: [0, 0, 1, 0, 1, 0, 1, 1], expected: [0.5051, 0.4949, 0.2295, 0.7705] },
    { y: [0, 0, 1, 2, 1, 2, 0, 1], expected: [0.4442, 0.3429, 0.2129, 0.2884, 0.5985, 0.1131] },
  ])('agrees with scikit-learn on $y', ({ y, expected }) => {
    expect(mae(expected, predictLogistic(fitLogistic(x, y, { penalty: 2 }), fresh))).toBeLessThan(5e-4);
  });
});

const CLASSIFIERS = {
  boosting: (x, y, classes) => predictBoostedClassifier(fitBoostedClassifier({ x, y }, { classes, trees: 20 }), x),
  logistic: (x, y, classes) => predictLogistic(fitLogistic(x, y, { classes }), x),
};

describe.each(Object.entries(CLASSIFIERS))('%s', (_, fitAndPredict) => {
  it('gives every class a chance, also with missing values, one row or an absent class', () => {
    const cell = fc.constantFrom(-1, 0, 1, 2, Number.NaN);
    const table = fc.array(fc.record({ x: fc.tuple(cell, cell), y: fc.nat(2) }), { minLength: 1, maxLength: 30 });
    fc.assert(
      fc.property(table, (rows) => {
        const probabilities = fitAndPredict(
          matrixOf(rows.map(({ x }) => x)),
          rows.map(({ y }) => y),
          4,
        );
        expect(Math.min(...probabilities)).toBeGreaterThan(1e-5);
        expect(probabilities.reduce((a, b) => a + b)).toBeCloseTo(rows.length, 9);
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  it('refuses targets that are no class numbers', () => {
    expect(() => fitAndPredict(matrixOf([[1], [2]]), [0, 2], 2)).toThrow('y[1] is 2');
    expect(() => fitAndPredict(matrixOf([[1], [2]]), [0], 2)).toThrow('x has 2 rows, but y has 1');
  });
});

describe('metrics of classes', () => {
  it('match values worked out by hand, and skip unknown rows', () => {
    const [actual, probabilities] = [
      [0, 1, Number.NaN],
      [0.5, 0.5, 0.75, 0.25, 1, 0],
    ];
    expect(logLoss(actual, probabilities)).toBeCloseTo(1.5 * Math.LN2, 12);
    expect(accuracy(actual, likeliest(probabilities, 2))).toBe(0.5);
  });

  it('AUC is the share of pairs in the right order', () => {
    const random = createRandom(1);
    const actual = Array.from({ length: 200 }, () => Number(random() < 0.3));
    const scores = actual.map((label) => Math.round(5 * random() + label));
    const of = (label: number) => scores.filter((_, row) => actual[row] === label);
    const pairs = of(1).flatMap((high) => of(0).map((low) => (Math.sign(high - low) + 1) / 2));
    expect(auc(actual, scores)).toBeCloseTo(pairs.reduce((a, b) => a + b) / pairs.length, 12);
  });
});
