import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fastestOf } from '../../activities/vectors/curve.ts';
import { calibrationOf, effortFor, FULL_EFFORT, stricterOf } from '../../activities/vectors/lists/calibration.ts';
import { labelRows } from '../../activities/vectors/lists/centroids.ts';
import { FIELDS, neighbourhoodsIn } from '../../activities/vectors/lists/neighbourhood.ts';
import { Scanner } from '../../activities/vectors/lists/scanner.ts';
import { simd } from '../../lib/ml/algebra/simd.ts';
import { mean } from '../../lib/ml/statistics.ts';
import { plainEstimate, plainNearest, randomMatrix, rowsOf } from './twins.ts';

function scannerOf(rows, columns, lists) {
  const [data, centroids] = [randomMatrix(rows, columns), randomMatrix(lists, columns, 2)];
  const labels = labelRows(data, centroids, simd);
  const scanner = new Scanner(centroids, labels);
  scanner.put(data, 0);
  scanner.encode();
  return { scanner, labels, data: rowsOf(data), centroids: rowsOf(centroids) };
}

const queriesOf = (rows, columns) => rowsOf(randomMatrix(rows, columns, 3)).map((row) => Float32Array.from(row));
const upTo = (max) => fc.integer({ min: 1, max });

it('finds what a plain sort finds, exactly and at full effort, and never a hidden row', () => {
  const agrees = (rows, columns, lists, limit) => {
    const { scanner, data } = scannerOf(rows, columns, lists);
    for (let row = 2; row < rows; row += 5) scanner.hide(row);
    const [query] = queriesOf(1, columns);
    const nearest = plainNearest(data, query).filter(({ row }) => row % 5 !== 2);
    const expectSame = ({ rows: found, distances }, plain) => {
      expect([...found]).toEqual(plain.slice(0, limit).map(({ row }) => row));
      expect([...distances]).toEqual(plain.slice(0, limit).map(({ distance }) => expect.closeTo(distance, 2)));
    };
    expectSame(scanner.searchExactly(query, limit), nearest);
    expectSame(scanner.search(query, limit, FULL_EFFORT), nearest);
    const even = [...data.keys()].filter((row) => row % 2 === 0);
    expectSame(
      scanner.searchExactly(query, limit, even),
      nearest.filter(({ row }) => row % 2 === 0),
    );
  };
  fc.assert(fc.property(upTo(200), upTo(160), upTo(20), upTo(40), agrees), {
    seed: 1,
    numRuns: 40,
    examples: [
      [1, 1, 1, 5],
      [64, 2, 1, 100],
      [40, 4500, 2, 3],
    ],
  });
});

it.each([7, 50, 200])(
  'estimates distances of %d dimensions as plain code does, with the error that it assumes',
  (columns) => {
    const { scanner, labels, data, centroids } = scannerOf(150, columns, 3);
    const errors = queriesOf(2, columns).flatMap((query) => {
      const found = scanner.searchExactly(query, 150);
      const { neighbours, tableVariance } = scanner.explain(query, found);
      return [...found.rows].map((row, rank) => {
        const [distance, , estimate, scale] = neighbours.subarray(FIELDS * rank);
        const plain = plainEstimate([...query], data[row], centroids[labels[row]]);
        expect(scale).toBeCloseTo(plain.scale, 3);
        expect(Math.abs(estimate - plain.estimate)).toBeLessThan(4 * scale * Math.sqrt(tableVariance));
        return (estimate - distance) / (scale * Math.sqrt(0.4 * distance + tableVariance));
      });
    });
    expect(Math.abs(mean(errors))).toBeLessThan(0.4);
    expect(Math.sqrt(mean(errors.map((error) => error ** 2)))).toSatisfy((spread) => spread > 0.5 && spread < 1.1);
  },
);

it('reaches each calibrated recall on the queries of the calibration, with less work for less recall', () => {
  const { scanner } = scannerOf(3000, 12, 40);
  const queries = queriesOf(100, 12);
  const neighbourhoods = neighbourhoodsIn(scanner, randomMatrix(100, 12, 3), 3000);
  const calibration = calibrationOf(neighbourhoods, { errors: 0, failures: 0 });
  for (const limit of [1, 10, 100]) {
    const truth = queries.map((query) => new Set(scanner.searchExactly(query, limit).rows));
    const work = [0.6, 0.9, 0.99].map((recall) => {
      let [hits, scanned] = [0, 0];
      for (const [at, query] of queries.entries()) {
        const { rows } = scanner.search(query, limit, effortFor(calibration, limit, recall));
        hits += rows.filter((row) => truth[at].has(row)).length;
        scanned += scanner.scanned;
      }
      expect(hits / (100 * limit)).toBeGreaterThanOrEqual(recall);
      return scanned / (100 * 3000);
    });
    expect([work[0] < work[1], work[1] < work[2], work[1] < 0.6]).toEqual([true, true, true]);
  }
});

it('takes the greater effort between two limits or two calibrations, and the full effort beyond what was measured', () => {
  const level = (recall, reach, margin) => ({ recall, reach, margin, usual: 9 });
  const calibration = [
    { limit: 1, levels: [level(0.9, 0.5, 1), level(0.95, 0.7, 2)] },
    { limit: 10, levels: [level(0.9, 0.3, 1.5), level(0.95, 0.4, 2.5)] },
  ];
  expect(effortFor(calibration, 10, 0.91)).toMatchObject({ reach: 0.4, margin: 2.5 });
  expect(effortFor(calibration, 3, 0.9)).toEqual({ reach: 0.5, margin: 1.5, usual: 9 });
  expect([effortFor(calibration, 11, 0.9), effortFor(calibration, 10, 0.96)]).toEqual([FULL_EFFORT, FULL_EFFORT]);
  expect(stricterOf(calibration, [{ limit: 10, levels: [level(0.9, 0.6, 1)] }])).toEqual([
    calibration[0],
    { limit: 10, levels: [level(0.9, 0.6, 1.5)] },
  ]);
});

it("gives the report a short search's best time, and does not repeat a long search", async () => {
  const timeOf = async (times) => (await fastestOf(async () => ({ seconds: times.shift() }))).seconds;
  expect([await timeOf([0.009, 0.004, 0.02, 0.003, 0.005, 0.001]), await timeOf([2, 1])]).toEqual([0.003, 2]);
});
