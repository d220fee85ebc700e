// Each tuned kernel beside its plain twin.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fitLogistic } from '../../lib/ml/logistic.ts';
import { createMatrix } from '../../lib/ml/matrix.ts';
import { RowSums } from '../../lib/ml/products.ts';
import { createRandom } from '../../lib/ml/random.ts';
import { assignBins, binningBytes, findCuts } from '../../lib/ml/trees/binning.ts';
import { addOutputs, runningSums, toEnsemble } from '../../lib/ml/trees/ensemble.ts';
import { loadKernels } from '../../lib/ml/trees/kernels.ts';

const ODD = [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, -0];

/** Cells that often tie, with this share of zeros, and some of the `odd` values. */
function randomMatrix(random, rows, columns, { odd = ODD, zeros = 0 } = {}) {
  const cell = () => (random() < 0.05 ? odd[Math.floor(random() * odd.length)] : Math.round(random() * 800 - 400) / 7);
  const x = createMatrix(rows, columns);
  return { ...x, values: x.values.map(() => (random() < zeros ? 0 : cell())) };
}

const rowsOf = ({ rows, columns, values }) =>
  Array.from({ length: rows }, (_, row) => [...values.subarray(row * columns, (row + 1) * columns)]);

/** Checks a property of a seeded generator and some whole numbers in these ranges. */
function forRandom(ranges, numRuns, check) {
  const numbers = ranges.map(([min, max]) => fc.integer({ min, max }));
  fc.assert(
    fc.property(fc.noShrink(fc.tuple(fc.nat(), ...numbers)), ([seed, ...sizes]) => check(createRandom(seed), ...sizes)),
    { seed: 1, numRuns },
  );
}

function randomTree(random, x, splits) {
  const leaf = () => ({ feature: -1, value: Math.fround(random()), left: 0, missingLeft: 0, gain: 0 });
  const nodes = [leaf()];
  while (nodes.length < 2 * splits) {
    const node = nodes[Math.floor(random() ** 0.3 * nodes.length)];
    if (node.feature >= 0) continue;
    const value = x.values[Math.floor(random() * x.values.length)] || 0;
    const [feature, missingLeft] = [Math.floor(random() * x.columns), Number(random() < 0.5)];
    Object.assign(node, { feature, value, missingLeft, left: nodes.length });
    nodes.push(leaf(), leaf());
  }
  return nodes;
}

function leafOf(nodes, row) {
  let node = nodes[0];
  while (node.feature >= 0) {
    const goesLeft = Number.isNaN(row[node.feature]) ? node.missingLeft : row[node.feature] <= node.value;
    node = nodes[node.left + (goesLeft ? 0 : 1)];
  }
  return node.value;
}

it('takes many rows down small and large trees to the leaves that one row at a time reaches', () => {
  forRandom(
    [
      [500, 800],
      [1, 9],
    ],
    12,
    (random, rows, columns) => {
      const x = randomMatrix(random, rows, columns);
      const sizes = [0, 1, 79, 80, 400, ...Array.from({ length: 15 }, () => Math.floor(random() * 140))];
      const trees = sizes.map((splits) => randomTree(random, x, splits));
      const plain = rowsOf(x).map((row) => trees.reduce((sum, nodes) => sum + leafOf(nodes, row), 3));
      expect([...addOutputs(toEnsemble(trees), x, new Float64Array(rows).fill(3))]).toEqual(plain);

      const running = runningSums(x, { leaves: 401, hasCategories: false });
      running.sums.fill(3);
      for (const tree of trees) running.add(tree);
      expect([...running.sums]).toEqual(plain);
    },
  );
});

it('walks only the trees whose roots are listed, in any order', () => {
  const random = createRandom(1);
  const x = randomMatrix(random, 2600, 3);
  const trees = [5, 0, 100, 20, 90].map((splits) => randomTree(random, x, splits));
  const [ensemble, listed] = [toEnsemble(trees), [3, 3, 0, 1]];
  const roots = Int32Array.from(listed, (tree) => ensemble.roots[tree]);
  expect([...addOutputs({ ...ensemble, roots }, x, new Float64Array(x.rows))]).toEqual(
    rowsOf(x).map((row) => listed.reduce((sum, tree) => sum + leafOf(trees[tree], row), 0)),
  );
});

it('puts each value in the bin of the first cut that is not below it', () => {
  forRandom(
    [
      [1, 2500],
      [1, 6],
      [2, 256],
    ],
    25,
    (random, rows, columns, binCount) => {
      const x = randomMatrix(random, rows, columns);
      const cuts = findCuts(x, binCount);
      const stride = 8;
      const { kernels, buffer, offsets } = loadKernels([rows * stride, rows * columns, binningBytes(columns)]);
      const [byRow, byColumn] = [stride, columns].map((width, at) => new Uint8Array(buffer, offsets[at], rows * width));
      assignBins(x, cuts, { kernels, room: offsets[2], stride, byRow, byColumn });
      const plain = rowsOf(x).map((row) =>
        row.map((value, column) => cuts[column].findIndex((cut) => value <= cut) + 1),
      );
      expect(`${plain.map((bins, row) => byRow.subarray(row * stride, row * stride + bins.length))}`).toBe(`${plain}`);
      expect(`${plain.map((bins, row) => bins.map((_, column) => byColumn[column * rows + row]))}`).toBe(`${plain}`);
    },
  );
});

it('cuts halfway between the sorted values, where each can have a bin', () => {
  forRandom([[2, 250]], 30, (random, rows) => {
    const x = randomMatrix(random, rows, 1, { odd: [Number.NaN, 0, -0, 1e-30, -3e30] });
    const sorted = [...new Set(x.values.filter((value) => !Number.isNaN(value)))].sort((a, b) => a - b);
    const middles = sorted.slice(1).map((value, at) => Math.fround((sorted[at] + value) / 2));
    expect([...findCuts(x, 256)[0]]).toEqual([...middles, Number.POSITIVE_INFINITY]);
  });
});

it('sums dense and sparse rows exactly as plain loops do, with the mean for a missing value', () => {
  forRandom(
    [
      [0, 600],
      [1, 13],
      [0, 9],
    ],
    30,
    (random, count, columns, tenths) => {
      const x = randomMatrix(random, count, columns, { odd: [Number.NaN], zeros: tenths / 10 });
      const weights = Float64Array.from({ length: count }, random);
      const means = Array.from({ length: columns }, (_, i) => {
        const known = rowsOf(x).flatMap((row) => (Number.isNaN(row[i]) ? [] : [row[i]]));
        return known.reduce((a, b) => a + b, 0) / (known.length || 1);
      });
      const rows = rowsOf(x).map((row) => row.map((value, i) => (Number.isNaN(value) ? means[i] : value)));
      const total = (term) => rows.reduce((sum, row, at) => sum + term(row, weights[at]), 0);
      const triangle = (cell) => means.map((_, i) => means.slice(0, i + 1).map((_, j) => cell(i, j)));

      const sums = new RowSums(columns);
      expect([...sums.findMeans(x)]).toEqual(means);
      expect([...sums.weighted(x, weights)]).toEqual(means.map((_, i) => total((row, weight) => weight * row[i])));
      expect(triangle(sums.products(x, weights))).toEqual(
        triangle((i, j) => total((row, weight) => weight * row[i] * row[j])),
      );
    },
  );
});

it('fits a logistic model to more columns than their products would have memory for', () => {
  const x = createMatrix(2, 30_000);
  x.values[29_999] = 4;
  expect(fitLogistic(x, [1, 0]).means[29_999]).toBe(2);
});
