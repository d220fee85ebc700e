import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  assignClusters,
  createRandom,
  encodeRows,
  findIdColumns,
  findLeakingColumns,
  fitBoosting,
  fitEncoder,
  fitForest,
  kMeans,
  normal,
  predictBoosting,
  predictForest,
  r2,
} from '../../public/ml.ts';
import { draw, matrixOf } from './examples.ts';

const columnsOf = (row) =>
  Object.entries(row).map(([name, value]) => ({ name, kind: typeof value === 'number' ? 'number' : 'text' }));
const squares = (ys) => ys.reduce((total, y) => total + (y - ys.reduce((a, b) => a + b) / ys.length) ** 2, 0);

describe('an encoder', () => {
  const rows = [
    { age: 10, port: 'Cork' },
    { age: 30, port: 'Cork' },
    { age: null, port: '074' },
    { age: null, port: '074' },
  ];
  const fresh = [
    { age: 25, port: '74' },
    { age: 900, port: 'Oslo' },
    { age: null, port: 'CORK' },
    { age: 10, port: null },
  ];

  it('standardises, flags missing numbers, and one-hots categories however they are spelled', () => {
    const encoder = fitEncoder(rows, columnsOf(rows[0]));
    expect(encoder.features.map(({ name }) => name)).toEqual(['age', 'age is missing', 'port = Cork', 'port = 074']);
    expect([...encodeRows(encoder, fresh).values]).toEqual([0.5, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 0, -1, 0, 0, 0]);
  });

  it('gives trees plain numbers, codes and NaN', () => {
    const encoder = fitEncoder(rows, columnsOf(rows[0]), 'trees');
    expect(encoder.categorical).toEqual([1]);
    expect([...encodeRows(encoder, fresh).values]).toEqual([25, 2, 900, 0, Number.NaN, 1, 10, Number.NaN]);
  });

  it('turns a date into its time, month, day, weekday and hour', () => {
    const dates = [{ at: '1970-01-01' }, { at: '1970-02-08T18:00:00' }, { at: null }];
    const { values } = encodeRows(fitEncoder(dates, [{ name: 'at', kind: 'date' }], 'trees'), dates);
    expect([...values]).toEqual([0, 1, 1, 4, 0, 38.75, 2, 8, 7, 18, ...Array(5).fill(Number.NaN)]);
  });
});

describe('a split on categories', () => {
  it('divides a few categories as well as any of their subsets does', () => {
    const row = fc.record({ code: fc.constantFrom(0, 1, 200, Number.NaN), y: fc.nat(50) });
    fc.assert(
      fc.property(fc.array(row, { minLength: 2, maxLength: 40 }), (rows) => {
        const [x, y] = [matrixOf(rows.map(({ code }) => [code])), rows.map((own) => own.y)];
        const stump = { trees: 1, learningRate: 1, maxLeaves: 2, minLeafRows: 1, penalty: 0, categorical: [0] };
        const predicted = predictBoosting(fitBoosting({ x, y }, stump), x);
        const subsets = Array.from({ length: 8 }, (_, bits) => [0, 1, 200].filter((_, at) => bits & (1 << at)));
        const side = (subset, inside) =>
          rows.filter(({ code }) => subset.includes(code) === inside).map((own) => own.y);
        const least = Math.min(...subsets.map((subset) => squares(side(subset, true)) + squares(side(subset, false))));
        expect(y.reduce((total, value, at) => total + (value - predicted[at]) ** 2, 0)).toBeCloseTo(least, 1);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('learns more categories than one feature holds', () => {
    const random = createRandom(1);
    const effects = Array.from({ length: 400 }, () => normal(random));
    const rows = Array.from({ length: 8000 }, (_, row) => ({ shop: `s${row % 400}` }));
    const encoder = fitEncoder(rows, columnsOf(rows[0]), 'trees');
    const examples = { x: encodeRows(encoder, rows), y: rows.map((_, row) => effects[row % 400]) };
    const booster = fitBoosting(examples, { trees: 40, learningRate: 0.3, categorical: encoder.categorical });
    expect(r2(effects, predictBoosting(booster, encodeRows(encoder, rows.slice(0, 400))))).toBeGreaterThan(0.95);
  });

  it('refuses a value that is no code', () => {
    expect(() => fitBoosting({ x: matrixOf([[0.5]]), y: [1] }, { categorical: [0] })).toThrow('not 0.5');
  });
});

describe('with no settings', () => {
  it.each([1, 1e-8])('boosting and a forest learn a target in units of %d', (unit) => {
    const [train, test] = [1, 2].map((seed) => draw(500, seed, ([a, b]) => unit * (a + Number(b > 0.5))));
    expect(r2(test.y, predictBoosting(fitBoosting(train), test.x))).toBeGreaterThan(0.97);
    expect(r2(test.y, predictForest(fitForest(train.x, train.y), test.x))).toBeGreaterThan(0.97);
  });

  it('k-means finds clusters that lie far apart', () => {
    const x = matrixOf([[0], [100], [2], [102]]);
    const centroids = kMeans(x, { clusters: 2 });
    expect([...assignClusters(centroids, x)].map((label) => centroids.values[label])).toEqual([1, 101, 1, 101]);
  });
});

describe('suspect columns', () => {
  const random = createRandom(1);
  const rows = Array.from({ length: 300 }, (_, row) => {
    const price = Math.exp(normal(random));
    return {
      number: row + 1,
      customerId: Math.floor(1e9 * random()),
      name: `n${row}`,
      year: 1700 + row,
      income: Math.floor(1e9 * random()),
      shop: `s${Math.floor(5 * random())}`,
      price,
      withTax: 1.2 * price,
      guess: price * Math.exp(0.5 * normal(random)),
      band: price > 1 ? 'dear' : 'cheap',
      isDear: Number(price > 1),
    };
  }).sort((a, b) => a.price - b.price);
  const columns = columnsOf(rows[0]);

  it('ids are told from measurements that also differ in every row', () => {
    expect(findIdColumns(rows, columns)).toEqual(['number', 'customerId', 'name']);
  });

  it('a column that gives the target away is told from a good predictor, in a table sorted by the target', () => {
    expect(findLeakingColumns(rows, columns, { name: 'price', task: 'numbers' })).toEqual(['withTax']);
    expect(findLeakingColumns(rows, columns, { name: 'isDear', task: 'classes' })).toEqual([
      'price',
      'withTax',
      'band',
    ]);
  });
});
