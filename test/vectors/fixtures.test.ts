import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parsePickle } from '../../activities/vectors/formats/pickle/parse.ts';
import { readModelPickle, writeModelPickle } from '../../activities/vectors/formats/pickles.ts';
import { readProto, writeProto } from '../../activities/vectors/formats/proto.ts';
import { allocateEigenvalues, frameOf, residualMoments } from '../../activities/vectors/lopq/axes.ts';
import { encode } from '../../activities/vectors/lopq/encode.ts';
import { Searcher } from '../../activities/vectors/lopq/searcher.ts';
import { simd } from '../../lib/ml/algebra/simd.ts';
import { eigenSymmetric } from '../../lib/ml/solve.ts';
import { json } from '../support/cli.ts';
import { describeRealData, folderWith } from '../support/files.ts';
import { dot, reconstruct, rowsOf } from './twins.ts';

describeRealData("yahoo/lopq's fixtures", 'vectors', (data) => {
  const bytes = (name) => readFileSync(join(data, 'lopq-formats', name));
  const pickled = (name) => parsePickle(bytes(`test_${name}.pkl`));
  const matrix = ({ shape: [rows, columns], values }) => ({ rows, columns, values: Float32Array.from(values) });
  const near = (values) => [...values].map((value) => expect.closeTo(value, 5));
  const model = () => readProto(bytes('random_test_model.lopq'), 'model');

  it('reconstructs a code, and writes the model back byte for byte, through a pickle', () => {
    expect(reconstruct(model(), [0, 1], [0, 1, 2, 3])).toEqual(
      near([-2.27444688, 6.47126941, 4.5042611, 4.76683476, 0.83671082, 9.36027283, 8.11780532, 6.34846377]),
    );
    expect(Buffer.from(writeProto(readModelPickle(writeModelPickle(model(), 10), 'model'), 256))).toEqual(
      bytes('random_test_model.lopq'),
    );
  });

  it.each([
    [10, 12, 3],
    [20, 28, 5],
  ])('at a quota of %d, gathers %d candidates from %d cells', (quota, candidates, cells) => {
    const searcher = new Searcher(model(), [encode(matrix(pickled('searcher_data')), model(), simd).codes]);
    expect(searcher.search(new Float32Array(8).fill(1), quota, quota)).toMatchObject({ candidates, cells });
  });

  it('allocates eigenvalues', () => {
    const { values } = pickled('eigenvalue_allocation_input');
    expect(allocateEigenvalues(eigenSymmetric((i, j) => values[64 * i + j], 64).values, 4).join(' ')).toBe(
      '63 56 52 48 44 40 36 30 26 22 18 14 10 6 3 0 62 57 53 51 45 41 39 33 32 31 29 25 21 17 13 9 ' +
        '61 58 54 49 47 42 38 34 28 24 20 16 12 8 5 2 60 59 55 50 46 43 37 35 27 23 19 15 11 7 4 1',
    );
  });

  it("accumulates each cluster's moments", () => {
    const [points, centroids] = pickled('accumulate_covariance_estimators_input').map(matrix);
    const [products, sums, counts, labels] = pickled('accumulate_covariance_estimators_output').map(
      ({ values }) => values,
    );
    const moments = [...residualMoments(points, centroids, { from: 0, to: 10 }, simd)];
    expect([[...simd.nearest(points, centroids).labels], moments.map(({ count }) => count)]).toEqual([
      [...labels],
      [...counts],
    ]);
    expect([moments.flatMap((own) => [...own.products]), moments.flatMap((own) => [...own.sum])]).toEqual([
      near(products),
      near(sums),
    ]);
  });

  it('computes rotations, up to the sign of each row', () => {
    const [products, sums, counts, buckets] = pickled('compute_rotations_from_accumulators_input');
    const [rotations, means] = pickled('compute_rotations_from_accumulators_output');
    for (const [cluster, count] of counts.values.entries()) {
      const part = ({ values }, size) => values.subarray(cluster * size, (cluster + 1) * size);
      const { rotation, mean } = frameOf({ count, sum: part(sums, 8), products: part(products, 64) }, buckets);
      const [own, expected] = [rotation, part(rotations, 64)].map((values) => rowsOf({ rows: 8, columns: 8, values }));
      expect([own.map((axis, row) => Math.abs(dot(axis, expected[row]))), [...mean]]).toEqual([
        near(new Array(8).fill(1)),
        near(part(means, 8)),
      ]);
    }
  });

  it("finds siftsmall's ground truth, by exact search too", async () => {
    const [folder, sift] = [folderWith(), (name) => join(data, `siftsmall/siftsmall_${name}`)];
    const command = [
      'run',
      'vectors',
      '--data',
      sift('base.fvecs'),
      '--queries',
      sift('query.fvecs'),
      '--M',
      '8',
      '--rerank',
      '100',
    ];
    const [searched, given] = [
      await json(folder, command),
      await json(folder, [...command, '--ground-truth', sift('groundtruth.ivecs')]),
    ];
    expect([given.metrics, given.metrics.lopq.recallAt1 > 0.9]).toEqual([searched.metrics, true]);
  });
});
