import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { conformRows } from '../../lib/read/conform-rows.ts';
import { DATASET, type DatasetColumn, findDatasetColumn, rowsOf } from '../../lib/read/dataset.ts';
import { type DatasetOptions, readDataset } from '../../lib/read/read-dataset.ts';
import { writerOf } from '../../lib/runs/handed.ts';
import { stepBench } from '../support/steps.ts';
import { context, parquet, refusal, rowsOfCsv, workbook } from './files.ts';

const bench = await stepBench();

async function read(contents: string | Buffer | string[], options?: DatasetOptions) {
  const files = await Promise.all([contents].flat().map((content, at) => bench.file(`${'abc'[at]}.csv`, content)));
  const handed = {};
  const dataset = await readDataset(files, { ...context, ...writerOf(handed), artifacts: bench.artifacts }, options);
  const { columns } = dataset;
  const kinds = columns.map(({ kind }) => kind);
  return { dataset, counts: handed.rows, warnings: handed.warnings ?? [], columns, kinds, rows: rowsOf(dataset) };
}

const SHOP = `zip,price,member,region,joined
01234,3.5,True,NA,2024-03-01
99501,N/A,FALSE,None,2024-03-01 10:30
10001,"$1,200.50",true,,NaT
`;
const SHOP_ROWS = [
  { zip: '01234', price: 3.5, member: 'True', region: 'NA', joined: '2024-03-01' },
  { zip: '99501', price: null, member: 'FALSE', region: 'None', joined: '2024-03-01T10:30:00' },
  { zip: '10001', price: 1200.5, member: 'True', region: null, joined: null },
];

describe('readDataset', () => {
  it('finds the kind of each column, and keeps codes and categories as they are written', async () => {
    const { kinds, rows, warnings, counts } = await read(SHOP);
    expect(kinds).toEqual(['text', 'number', 'text', 'text', 'date']);
    expect(rows).toEqual(SHOP_ROWS);
    expect({ warnings, counts }).toEqual({ warnings: [], counts: { read: 3, kept: 3, dropped: {} } });
  });

  it('reads decimal commas below a title, a workbook and Parquet alike', async () => {
    const expected = [
      { x: 1.5, day: '2024-02-01' },
      { x: 1234, day: '2024-02-13' },
    ];
    expect((await read('Sales\n\nx;day\n1,5;01/02/2024\n1.234;13/02/2024\n')).rows).toEqual(expected);
    expect((await read(workbook({ a: rowsOfCsv('x,day\n1.5,1 Feb 2024\n1234,13 Feb 2024') }))).rows).toEqual(expected);
    const { path } = await parquet(`FROM (VALUES (1.5::DOUBLE, DATE '2024-02-01'), (1234, '2024-02-13')) t(x, day)`);
    const dataset = await readDataset([await bench.fileAt(path)], { ...bench.context, ...context });
    expect(rowsOf(dataset)).toEqual(expected);
  });

  it('names the file, line and value of a stray cell, which becomes missing', async () => {
    const { rows, warnings } = await read('x,y\n1,a\n2,b\n3o,c\n4,d\n');
    expect(rows.map(({ x }) => x)).toEqual([1, 2, null, 4]);
    expect(warnings).toEqual(['a.csv, line 4: "3o" under "x" is no number, and counts as missing.']);
  });

  it('takes a few numbers and a recurring word for categories', async () => {
    const { rows } = await read('children,y\n0,a\n1,a\n3+,b\n2,a\n3+,b\n0,a\n');
    expect(rows.map(({ children }) => children)).toEqual(['0', '1', '3+', '2', '3+', '0']);
  });

  it('keeps columns with repeated, empty and awkward names apart, also in the store', async () => {
    const { dataset } = await read(',x,x,__proto__,constructor\n0,1,2,a,b\n');
    const [row] = rowsOf(await bench.artifacts.load(DATASET, await bench.artifacts.save(DATASET, dataset)));
    expect(JSON.stringify(row)).toBe('{"Unnamed: 0":0,"x":1,"x.1":2,"__proto__":"a","constructor":"b"}');
    expect(Object.entries(conformRows([row], dataset.columns)[0])).toEqual(Object.entries(row));
  });

  it('takes numbers for column names only beside an expected name', async () => {
    const text = '0,1,label\n5,6,a\n';
    const { rows, columns } = await read(text, { expect: ['label'] });
    expect(rows).toEqual([{ 0: 5, 1: 6, label: 'a' }]);
    expect((await read('0,1\n7,8\n', { columns: columns.slice(0, 2) })).rows).toEqual([{ 0: 7, 1: 8 }]);
    expect(await refusal(read(text))).toContain('Add a header line');
  });

  it('joins files by column name, and finds the kinds from all of them', async () => {
    const { rows, warnings } = await read(['x,Note\n1,\n', 'note,z,X\nlate,0,2\n']);
    expect(rows).toEqual([
      { x: 1, Note: null },
      { x: 2, Note: 'late' },
    ]);
    expect(warnings).toEqual(['b.csv: left out, since a.csv lacks them: "z".']);
  });

  it('drops a row with too many cells, unless each row needs an answer', async () => {
    const text = 'x,y\n1,a\n2,b,c\n3,d\n';
    const { counts, warnings, columns } = await read(text);
    expect(counts).toEqual({ read: 3, kept: 2, dropped: { 'more cells than the header': 1 } });
    expect(warnings[0]).toContain('a.csv, line 3');
    expect(await refusal(read(text, { columns }))).toContain('a.csv, line 3');
  });

  it('drops rows of units, totals and notes, and names their lines', async () => {
    const { rows, warnings, counts } = await read(
      'town,area,price\n,m²,$\nCork,1,2\nOslo,3,4\nTotal,4,6\nSource: us\n',
    );
    expect(rows.map(({ town }) => town)).toEqual(['Cork', 'Oslo']);
    expect(warnings.map((warning) => /line (\d)/.exec(warning)?.[1]).sort()).toEqual(['2', '5', '6']);
    expect(counts).toEqual({ read: 5, kept: 2, dropped: { 'units, totals or notes': 3 } });
    expect((await read('fuel,price\nTotal,1\nShell,2\nTotal,3\n')).rows).toHaveLength(3);
  });

  it('gives a category its commonest spelling, and keeps the case of short codes', async () => {
    const { dataset, warnings } = await read('paid,code,x\nYES,a,1\nYes,A,2\nYes,a,3\nyes.,A,4\n');
    expect(dataset.values.slice(0, 2)).toEqual([Array(4).fill('Yes'), ['a', 'A', 'a', 'A']]);
    expect(warnings).toEqual([expect.stringContaining('"YES" as "Yes", "yes." as "Yes"')]);
  });

  it('refuses to guess at a number or a date, unless its column is ignored', async () => {
    expect(await refusal(read('x,y\n"1,234",a\n'))).toContain('line 2: "1,234" under "x" could be 1.234 or 1234');
    expect(await refusal(read('x,y\n01/02/2024,a\n'))).toContain('--date-order');
    expect(await refusal(read('x,y\n13/02/2024,a\n02/13/2024,b\n'))).toContain('line 3');
    expect((await read('x,y\n01/02/2024,a\n', { dateOrder: 'mdy' })).rows[0].x).toBe('2024-01-02');
    expect((await read('x,y\n01/02/2024,a\n', { ignore: ['X'] })).rows).toEqual([{ y: 'a' }]);
  });

  it('reads new rows as the training rows were read', async () => {
    const { columns } = await read('Code,Paid up,day\nA1,True,13/02/2024\n7,False,14/02/2024\n');
    const { rows } = await read('DAY,other,paid_up,code\n01/02/2024,x,TRUE,7\n', { columns });
    expect(rows).toEqual([{ Code: '7', 'Paid up': 'True', day: '2024-02-01' }]);
    expect(await refusal(read('day,code\n,7\n', { columns }))).toContain('a.csv, line 1: there is no column "Paid up"');
  });

  it('gives back any finite numbers', async () => {
    const numbers = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 1, numRuns: 500 });
    const { rows } = await read(`x,y\n${numbers.map((value) => `${value},a\n`).join('')}`);
    expect(rows.map(({ x }) => x)).toEqual(numbers.map((value) => value + 0));
  });
});

describe('conformRows', () => {
  it('gives a program’s rows the values that a file’s would get', async () => {
    const rows = [
      { zip: ' 01234', price: '3.5', member: true, region: 'NA', joined: new Date('2024-03-01'), other: 1 },
      { ZIP: 99501, price: Number.NaN, member: 0, region: 'None', joined: '2024-03-01T10:30:00.000Z' },
      { zip: '10001', price: 1200.5, member: 'TRUE', region: '', joined: undefined },
    ];
    expect(conformRows(rows, (await read(SHOP)).columns)).toEqual(SHOP_ROWS);
  });

  it('names the row and the field that it refuses', () => {
    const columns: DatasetColumn[] = [{ name: 'age', kind: 'number' }];
    expect(() => conformRows([{ age: 1 }, { age: 'old' }], columns)).toThrow('rows[1]: "age" must be a number');
    expect(() => conformRows([{ age: [1] }], columns)).toThrow('rows[0]: "age" must be a number');
    expect(() => conformRows([{ years: 1 }], columns)).toThrow('No row has a field for "age"');
    expect(conformRows([{ age: 1 }, {}], columns)).toEqual([{ age: 1 }, { age: null }]);
  });
});

it('findDatasetColumn prefers the exact name, and suggests the nearest', () => {
  const columns = ['Sale price', 'x', 'X'].map((name): DatasetColumn => ({ name, kind: 'number' }));
  expect(findDatasetColumn({ columns }, 'sale_price', '--target')).toBe(columns[0]);
  expect(findDatasetColumn({ columns }, 'X', '--target')).toBe(columns[2]);
  expect(() => findDatasetColumn({ columns }, 'sale prize', '--target')).toThrow(
    '--target: there is no column "sale prize". Did you mean "Sale price"?',
  );
});
