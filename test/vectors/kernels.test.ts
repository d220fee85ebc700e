import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { applyPca, fitFrames, fitPca } from '../../activities/vectors/lopq/axes.ts';
import { encode } from '../../activities/vectors/lopq/encode.ts';
import { Searcher } from '../../activities/vectors/lopq/searcher.ts';
import { addMoments, momentsOf } from '../../lib/ml/algebra/algebra.ts';
import { simd } from '../../lib/ml/algebra/simd.ts';
import { kMeans } from '../../lib/ml/kmeans.ts';
import { pickColumns } from '../../lib/ml/matrix.ts';
import { createRandom } from '../../lib/ml/random.ts';
import { tensorAlgebra } from '../../lib/tensorflow/algebra.ts';
import { loadTensorFlow } from '../../lib/tensorflow/load.ts';
import { stepBench } from '../support/steps.ts';
import { dot, matrixOf, plainSearch, randomMatrix, reconstruct, rowsOf, squaredDistance } from './twins.ts';

const { tf } = await loadTensorFlow((await stepBench()).context);
const largestGap = (a, b) =>
  [...a].reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), Math.abs(a.length - b.length));

describe.each([
  ['WebAssembly', simd],
  ['TensorFlow', tensorAlgebra(tf)],
])('%s', (_, algebra) => {
  it('multiplies, and finds the nearest, as plain loops do', () => {
    const agrees = (rows, others, columns) => {
      const [left, right] = [randomMatrix(rows, columns), randomMatrix(others, columns, 2)];
      const [points, centroids] = [rowsOf(left), rowsOf(right)];
      expect(
        largestGap(
          algebra.multiply(left, right).values,
          points.flatMap((point) => centroids.map((other) => dot(point, other))),
        ),
      ).toBeLessThan(1e-3);
      const { labels, distances } = algebra.nearest(left, right);
      const least = points.map((point) => Math.min(...centroids.map((other) => squaredDistance(point, other))));
      expect(
        largestGap(
          least,
          points.map((point, row) => squaredDistance(point, centroids[labels[row]])),
        ),
      ).toBeLessThan(1e-3);
      expect(largestGap(least, distances)).toBeLessThan(1e-3);
    };
    const size = (most) => fc.integer({ min: 1, max: most });
    fc.assert(fc.property(size(20), size(40), size(70), agrees), {
      seed: 1,
      numRuns: 40,
      examples: [
        [515, 9, 33],
        [3, 1100, 2],
        [5, 300, 130],
      ],
    });
    expect(tf.memory().numTensors).toBe(0);
  });

  it('gives a tie to the earliest centroid', () => {
    const rows = rowsOf(randomMatrix(1200, 40))
      .with(1100, new Array(40).fill(1))
      .with(13, new Array(40).fill(1))
      .with(14, new Array(40).fill(1));
    expect([...algebra.nearest(matrixOf([rows[13]]), matrixOf(rows)).labels]).toEqual([13]);
  });
});

it('finds the axes of data far from the origin, from moments that were summed in parts', () => {
  const spreads = [1, 8, 0.01, 4, 2, 0.02];
  const rows = rowsOf(randomMatrix(3000, 6)).map((row) => row.map((value, axis) => 5000 + value * spreads[axis]));
  const pca = fitPca(
    addMoments(momentsOf(matrixOf(rows.slice(0, 1700)), simd), momentsOf(matrixOf(rows.slice(1700)), simd)),
    4,
  );
  // 8 × 1 and 4 × 2 are the balanced halves.
  expect(rowsOf(pca.axes).map((axis) => axis.findIndex((value) => Math.abs(value) > 0.99))).toEqual([1, 0, 3, 4]);
  const first = pickColumns(applyPca(matrixOf(rows), pca, simd), 0, 1).values;
  expect(dot(first, first) / 2999).toBeCloseTo(pca.variances[0], 2);
});

it('finds clear clusters, and copes with fewer distinct rows than clusters', () => {
  const blobs = matrixOf(rowsOf(randomMatrix(400, 2)).map(([x, y], row) => [0.1 * x + 10 * (row % 4), 0.1 * y]));
  const options = { clusters: 4, iterations: 10, mostRowsEach: 256 };
  expect(
    rowsOf(kMeans(blobs, options, simd, createRandom(1)))
      .map(([x]) => Math.abs(Math.round(x)))
      .sort((a, b) => a - b),
  ).toEqual([0, 10, 20, 30]);
  expect(new Set(kMeans(matrixOf([[1], [1], [2], [2], [2]]), options, simd, createRandom(1)).values)).toEqual(
    new Set([1, 2]),
  );
});

describe.each([
  [7, 6, 3, 20, true],
  [20, 2, 17, 300, true],
  [1, 4, 1, 5, false],
])('V %d, M %d, pieces of %d, %d codewords', (V, M, width, S, rotated) => {
  const [data, size] = [randomMatrix(333, M * width), (M * width) / 2];
  // The last centroid is far from every row, so its cluster is empty.
  const centroids = [1, 2].map((seed) =>
    matrixOf(rowsOf(randomMatrix(V, size, seed)).map((row, at) => (at === 6 ? row.fill(99) : row))),
  );
  const frames = rotated
    ? centroids.map((own, half) =>
        fitFrames(pickColumns(data, half * size, size), own, { from: 0, to: V }, M / 2, simd),
      )
    : undefined;
  const quantizer = {
    centroids,
    frames,
    codebooks: Array.from({ length: M }, (_, piece) => randomMatrix(S, width, piece)),
  };
  const { codes, error } = encode(data, quantizer, simd);

  it('reports the error that its codes really have', () => {
    const errors = rowsOf(data).map((row, at) =>
      squaredDistance(
        row,
        reconstruct(quantizer, codes.coarse.subarray(2 * at), codes.fine.subarray(at * M, (at + 1) * M)),
      ),
    );
    expect(errors.reduce((a, b) => a + b) / error).toBeCloseTo(1, 4);
  });

  it('searches as the plain walk does', () => {
    const searcher = new Searcher(quantizer, [codes]);
    for (const [at, query] of rowsOf(randomMatrix(12, M * width, 9)).entries()) {
      const [quota, limit] = [[1, 40, 150, 1000][at % 4], [1, 10, 500][at % 3]];
      const [{ rows, distances, candidates, cells }, plain] = [
        searcher.search(Float32Array.from(query), quota, limit),
        plainSearch(quantizer, codes, query, quota),
      ];
      expect([candidates, cells, new Set(rows).size]).toEqual([plain.found.length, plain.cells, rows.length]);
      expect(
        largestGap(
          distances,
          plain.found.slice(0, limit).map(({ distance }) => distance),
        ),
      ).toBeLessThan(1e-3);
      expect(
        largestGap(
          distances,
          [...rows].map((row) => plain.found.find((own) => own.row === row).distance),
        ),
      ).toBeLessThan(1e-3);
    }
  });
});
