import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NumArray, readNpyHeader } from '../../activities/vectors/formats/numpy.ts';
import { parsePickle } from '../../activities/vectors/formats/pickle/parse.ts';
import { readProto } from '../../activities/vectors/formats/proto.ts';
import { writePickle } from '../../activities/vectors/formats/write-pickle.ts';
import { loadIds } from '../../activities/vectors/index/ids.ts';
import { CODES } from '../../activities/vectors/index/model.ts';
import { IDS, VECTORS } from '../../activities/vectors/sources/collector.ts';
import * as steps from '../../activities/vectors/steps.ts';
import { workbook } from '../read/files.ts';
import { folderWith } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';
import { rowsOf } from './twins.ts';

const LOADER = `import { readFileSync } from 'node:fs';
export default { functions: { loaders: { words: ({ path }) => readFileSync(path, 'utf8').split(' ').map((id) => ({ id, vector: [id.length, 1] })) } } };`;
const bench = await stepBench({}, { 'temporal.config.ts': LOADER });
const ROWS = [
  [1.5, -2.25, 0.5],
  [4.5, 0.125, -6.5],
];

async function read(name, content, flags = {}) {
  const { partitions } = await bench.run(steps.clean, { file: await bench.file(name, content), ...flags });
  const [rows, idOf] = [
    rowsOf(await bench.artifacts.load(VECTORS, partitions[0].vectors)),
    await loadIds(partitions, bench.artifacts),
  ];
  return { rows, ids: rows.map((_, row) => idOf(row)).join() };
}
const bytesOf = (array) => Buffer.from(array.buffer);
const vecs = (rows, Type = Float32Array) =>
  Buffer.concat(rows.flatMap((row) => [bytesOf(Int32Array.of(row.length)), bytesOf(Type.from(row))]));
const npy = (header, values) =>
  Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`, 'latin1'),
    bytesOf(values),
  ]);
const lines = (line) => ROWS.map((row, at) => line(row, 'ab'[at])).join('\n');
const pickledLine = (row, id) => `${id}\t${writePickle(new NumArray([3], Float64Array.from(row))).toString('base64')}`;
async function parquet(select) {
  const path = join(folderWith(), 'a.parquet');
  await (await (await DuckDBInstance.create()).connect()).run(
    `COPY (SELECT ${select} FROM (VALUES ('a', ${ROWS[0]}), ('b', ${ROWS[1]})) t(doc, x, y, z)) TO '${path}'`,
  );
  return readFileSync(path);
}

describe('reading vectors', async () => {
  it.each([
    ['a.fvecs', vecs(ROWS), '0,1'],
    ['a.FVECS.gz', gzipSync(vecs(ROWS)), '0,1'],
    [
      'a.npy',
      npy("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }", Float64Array.from(ROWS.flat())),
      '0,1',
    ],
    [
      'fortran.npy',
      npy(
        "{'descr': '<f2', 'fortran_order': True, 'shape': (2, 3), }",
        Uint16Array.of(0x3e00, 0x4480, 0xc080, 0x3000, 0x3800, 0xc680),
      ),
      '0,1',
    ],
    ['pickled.tsv', lines(pickledLine), 'a,b'],
    ['a.jsonl', lines((embedding, id) => JSON.stringify({ id, embedding })), 'a,b'],
    ['arrays.jsonl', lines((row) => JSON.stringify(row)), '0,1'],
    ['bare.csv', lines((row) => `${row}`), '0,1'],
    ['frame.csv', `,0,1,2\n${lines((row, id) => `${id},${row}`)}`, 'a,b'],
    ['numbered.tsv', lines((row, id) => [id === 'a' ? 7 : 9, ...row].join('\t')), '7,9'],
    [
      'spreadsheet.csv',
      Buffer.from(
        `\ufeffExport;;;\r\n\r\nID;x;y;z\r\n${lines((row, id) => `"${id}";${row.join(';').replaceAll('.', ',')}\r`)}\n;;;`,
        'utf16le',
      ),
      'a,b',
    ],
    ['remarks.csv', `id,x,y,z,remarks\n${lines((row, id) => `${id},${row},fine`)}`, 'a,b'],
    ['printed.json', JSON.stringify(ROWS, null, 2), '0,1'],
    ['lists.csv', `id,embedding\n${lines((row, id) => `${id},"[${row.join(', ')}]"`)}`, 'a,b'],
    ['word2vec.txt', `2 3\n${lines((row, id) => [id, ...row].join(' '))}`, 'a,b'],
    ['indexed.csv', `,id,x,y,z\n${lines((row, id) => `${id === 'a' ? 0 : 5},${id},${row}`)}`, 'a,b'],
    ['labelled.csv', `id,label,x,y,z\n${lines((row, id) => `${id},7,${row}`)}`, 'a,b'],
    ['hashes.csv', `# made in 2024\nid,x,y,z\n${lines((row, id) => `#${id},${row}`)}`, '#a,#b'],
    [
      'headings.csv',
      `text,embedding\n${lines((row, id) => `"# ${id}\n\n""1"", 2","[${row}]"`)}`,
      '# a\n\n"1", 2,# b\n\n"1", 2',
    ],
    ['numpy.csv', `embedding,text\n${lines((row, id) => `"[ ${row.join('\n ')}]",${id}`)}`, 'a,b'],
    ['repr.csv', `id,e\n${lines((row, id) => `${id},"array([${row.join(', ')}], dtype=float32)"`)}`, 'a,b'],
    ['scalars.csv', `id,e\n${lines((row, id) => `${id},"[${row.map((value) => `np.float32(${value})`)}]"`)}`, 'a,b'],
    ['tuples.tsv', lines((row, id) => `${id}\t(${row.join(', ')})`), 'a,b'],
    ['printed.txt', lines((row) => `[${row.join(' ')}]`), '0,1'],
    ['glove.txt', lines((row, id) => [id === 'a' ? '"' : '.\u00a0.', ...row].join(' ')), '",.\u00a0.'],
    [
      'a.xlsx',
      workbook({
        A: [
          ['id', 'x', 'y', 'z'],
          ['a', ...ROWS[0]],
          ['b', ...ROWS[1]],
        ],
      }),
      'a,b',
    ],
    ['printed.parquet', await parquet(`doc, '[' || x || ' ' || y || ' ' || z || ']' AS e`), 'a,b'],
    ['indexed.parquet', await parquet('doc AS id, 1 AS "Unnamed: 0", x, y, z'), 'a,b'],
    ['cited.csv', `id,x,y,z,source\n${lines((row, id) => `${id},${row},[3]`)}`, 'a,b'],
    ['r.csv', `id,e\n${lines((row, id) => `${id},"c(${row.join(', ')})"`)}`, 'a,b'],
    ['lists.parquet', await parquet('doc, [x, y, z]::FLOAT[3] AS e'), 'a,b'],
    ['columns.parquet', await parquet('x, y, z'), '0,1'],
  ])('gives the same rows from %s', async (name, content, ids) => {
    expect(await read(name, content)).toEqual({ rows: ROWS, ids });
  });

  it('reads bytes, and whole numbers that are no ids', async () => {
    const whole = [
      [255, 0, 3],
      [7, 8, 9],
    ];
    expect([
      (await read('a.bvecs', vecs(whole, Uint8Array))).rows,
      (await read('a.csv', whole.join('\n'))).rows,
    ]).toEqual([whole, whole]);
  });

  it('reads 1,234 by the other numbers, and one list of two by --vector-column', async () => {
    expect((await read('a.csv', 'id,x,y\na,"1,234",0.5\nb,2,3')).rows[0]).toEqual([1234, 0.5]);
    expect((await read('a.csv', 'id,e,f\na,"[1, 2]","[3, 4]"', { vectorColumn: 'f' })).rows).toEqual([[3, 4]]);
  });

  it('warns of ids that codes.tsv cannot hold', async () => {
    const codes = await bench.artifacts.save(CODES, { coarse: Uint16Array.of(0, 0, 0, 0), fine: Uint8Array.of(1, 2) });
    const shards = [{ codes, ids: await bench.artifacts.save(IDS, ['a', 'b\tc']), rows: 2 }];
    expect((await bench.outcome(steps.writeCodes, { shards, first: 0 })).warnings).toEqual([
      expect.stringContaining('in 1 id, such as "b\\tc"'),
    ]);
  });

  it("takes the user's own loader", async () => {
    expect(await read('a.txt', 'one three', { loader: { name: 'words' } })).toEqual({
      rows: [
        [3, 1],
        [5, 1],
      ],
      ids: 'one,three',
    });
  });

  it.each([
    ['a.csv', '1,2,3\n4,nan,6', /^a.csv, line 2: this row has NaN.* position 2. Remove/],
    ['a.csv', 'id,x,y,z\na,n/a,2,3\nb,4,5,6', /^a.csv, line 2: this row has "n\/a", which is no number/],
    ['a.csv', 'id,x,y\na,1,2\nTotal,1,2', /^a.csv, line 3: this row looks like a total/],
    ['a.csv', '1,2,3\n\n4,5,6\n7,8', /^a.csv, line 4: this row has 2 values, where the first has 3/],
    ['a.jsonl', '[1, 2]\n[NaN, 2]', /^a.jsonl, line 2: this row has NaN/],
    [
      'a.fvecs',
      vecs([
        [1, 2],
        [3, Number.POSITIVE_INFINITY],
      ]),
      /^a.fvecs: row 1 .*has Infinity/,
    ],
    ['a.fvecs', vecs([[1, 2], [3], [4, 5]]), /^a.fvecs: row 1 .*has 1 values/],
    ['a.fvecs', vecs(ROWS).subarray(0, -1), /^a.fvecs: row 1 .*is cut short/],
    [
      'a.npy',
      npy("{'descr': '|O', 'fortran_order': False, 'shape': (2,), }", new Uint8Array()),
      /not of plain numbers/,
    ],
    [
      'a.tsv',
      `a\t${Buffer.from("cposix\nsystem\n(S'true'\ntR.").toString('base64')}`,
      /^a.tsv, line 1: .*posix.system, which is not an allowed type/,
    ],
    ['a.csv', 'id,x,y\na,"1,234",5\nb,2,3', /^a.csv, line 2: this row has "1,234", which could be 1.234 or 1234/],
    ['a.csv', 'id,e\na,"[0.1 0.2 ... 0.9]"', /^a.csv, line 2: this row has a list that was cut short/],
    ['a.csv', 'id,e\na,\nb,"[1, 2]"', /^a.csv, line 2: this row has "" where a list/],
    ['a.csv', 'id,e,f\na,"[1, 2]","[3, 4]"', /several columns hold lists: "e", "f"/],
    ['a.csv', 'id,x,y,z\na,,,\nb,1,2,3', /^a.csv, line 2: this row has ""/],
    ['a.csv', 'id,e\na,"[1, 2]"\n#b,\nc,"[1, 2]"', /^a.csv, line 3: this row has ""/],
    ['a.csv', `id,x,y,z\n${'a,1.5,,2\n'.repeat(70)}b,1,2,3`, /^a.csv, line 72: this row has a number under "y"/],
    ['a.csv', '', /^a.csv: the file holds no vector/],
    ['a.csv', 'just,some\nwords,here', /^a.csv, line 1: no row is a vector/],
  ])('refuses %s with the row and the cure: %#', async (name, content, message) => {
    await expect(read(name, content)).rejects.toThrow(message);
  });
});

describe('the parsers', () => {
  const PICKLE = writePickle(new Map([['P', [new NumArray([1, 2], Float64Array.of(1.5, -2)), null, -7, 'å']]]));
  const damaged = (bytes) =>
    fc
      .array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 })
      .map((changes) => changes.reduce((own, [at, byte]) => own.fill(byte, at, at + 1), Buffer.from(bytes)));

  it('read back a pickle that was written', () => {
    expect(parsePickle(PICKLE)).toEqual(
      new Map([['P', [{ shape: [1, 2], values: Float64Array.of(1.5, -2) }, null, -7, 'å']]]),
    );
  });

  it.each([
    ['pickle', PICKLE, (bytes) => parsePickle(bytes), 'Error'],
    [
      'npy',
      npy("{'descr': '<f4', 'fortran_order': False, 'shape': (2, 3), }", new Float32Array(6)),
      (bytes) => readNpyHeader(bytes, 'a'),
      'InputError',
    ],
    [
      'protobuf',
      Buffer.from('08041001180220012a0e0a0800000000000000001001100'.padEnd(48, '2'), 'hex'),
      (bytes) => readProto(bytes, 'a'),
      'InputError',
    ],
  ])('give a result or their own error for any damaged %s', (_, bytes, parse, name) => {
    const copes = (input) => {
      try {
        parse(input);
      } catch (error) {
        expect(error.name, error.message).toBe(name);
      }
    };
    fc.assert(fc.property(fc.oneof(damaged(bytes), fc.uint8Array().map(Buffer.from)), copes), {
      seed: 1,
      numRuns: 3000,
    });
  });
});

describe('the plan', () => {
  const plan = (flags) =>
    bench.outcome(steps.plan, {
      dimension: 50,
      rows: 400_000,
      trainingRows: flags.rows ?? 400_000,
      existing: {},
      pca: true,
      steps: [],
      ...flags,
    });
  const model = (stepsDone) => ({ existing: { model: { name: 'old.lopq', dimensions: 50, V: 16, M: 10, stepsDone } } });

  it.each([
    [{}, { V: 128, M: 10, dimensions: 50, steps: [0, 1, 2], warnings: [] }],
    [
      { dimension: 768, rows: 5000 },
      { V: 16, M: 16, dimensions: 128 },
    ],
    [{ dimension: 101 }, { M: 16, dimensions: 96 }],
    [model(2), { V: 16, M: 10, steps: [2], fitsPca: false }],
    [{ ...model(3), M: 2 }, { steps: [1, 2] }],
  ])('chooses what is not given: %#', async (flags, expected) => {
    expect(await plan(flags)).toMatchObject(expected);
  });

  it.each([
    [
      { M: 8 },
      '--M 8 does not divide the 50 dimensions: give --M 2, 10 or 50, or let PCA cut them with --dimensions 48.',
    ],
    [{ rows: 111 }, /111 training rows are too few for 256 clusters.*--subquantizer-clusters/],
    [{ steps: [1, 2] }, /there is no --existing-model-proto/],
    [{ ...model(3), V: 8, steps: [2] }, /--V 8 differs.*start at 0/],
    [{ ...model(3), dimension: 64 }, /old.lopq: it takes vectors of 50 dimensions.*--existing-pca/],
  ])('refuses what cannot work: %#', async (flags, message) => {
    await expect(plan(flags)).rejects.toThrow(message);
  });
});
