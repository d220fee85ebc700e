import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTables } from '../../lib/read/table.ts';
import { readText } from '../../lib/read/text.ts';
import { cells, column, context, numbers, parquet, refusal, save, times, withTable, zip } from './files.ts';

const CSV = 'a,b\n1,2\n';
const TABLE = [
  ['a', 'b'],
  ['1', '2'],
];

test('gzip is recognised by content, in one part or several', async () => {
  expect(await cells(Buffer.concat([gzipSync('a,b\n'), gzipSync('1,2\n')]))).toEqual(TABLE);
  expect(await cells(save(CSV, 'plain.csv.gz'))).toEqual(TABLE);
});

test('every table of a zip file is read, and nothing else', async () => {
  const archive = zip({
    'README.txt': 'Trips, by month.\nSee the site, or ask.\n',
    '__MACOSX/._one.csv': '\0\0',
    'logo.png': Buffer.alloc(99),
    'one.csv': CSV,
    'in/two.txt': gzipSync(CSV),
    three: readFileSync((await parquet('SELECT 1 AS a')).path),
  });
  const names = await readTables(save(archive), context, { expect: ['a'] }, async (table) => table.name);
  expect(names).toEqual(['trips/one.csv', 'trips/in/two.txt', 'trips/three']);
});

test('unpacked copies are removed', async () => {
  const file = save(gzipSync(`${CSV}3\n`));
  const before = readdirSync(context.scratch);
  await cells(file);
  expect(readdirSync(context.scratch)).toEqual(before);
});

test.each([
  ['gzip without its end', gzipSync(CSV).subarray(0, -4), /gzip file is cut short/],
  ['gzip with a wrong checksum', gzipSync(CSV).fill(0, gzipSync(CSV).length - 8, gzipSync(CSV).length - 4), /damaged/],
  ['zip without its end', zip({ 'a.csv': CSV }).subarray(0, 50), /zip file is cut short/],
  ['zip with a changed byte', zip({ 'a.csv': CSV }).fill('9', 39, 40), /checksum/],
  ['zip with an empty table', zip({ 'a.csv': CSV, 'b.csv': '' }), /^trips\/b.csv: .*empty/],
  ['zip with no table', zip({ 'a.md': '# Hello' }), /no table/],
  ['a workbook', zip({ '[Content_Types].xml': '<Types/>' }), /xlsx.*CSV/],
  ['deep nesting', gzipSync(gzipSync(gzipSync(gzipSync(CSV)))), /nested/],
  ['a missing file', { name: 'trips', path: `${context.scratch}/absent` }, /no such file/],
])('%s is refused with its cause', async (_, content, message) => {
  expect(await refusal(cells(content))).toMatch(message);
});

test('an archive that unpacks beyond all reason is refused', async () => {
  const bomb = Buffer.concat(Array<Buffer>(300).fill(gzipSync(Buffer.alloc(1e6, '1,2\n'))));
  expect(await refusal(cells(bomb))).toMatch(/200 times/);
}, 60_000);

test('Parquet types read as their text would', async () => {
  const instant = await parquet(`SELECT TIMESTAMPTZ '2014-07-01 12:00:00+00' AS x`);
  expect(await times(instant, { timeZone: 'America/New_York' })).toEqual(['2014-07-01 08:00:00']);
  expect(await times(instant)).toEqual(['2014-07-01 12:00:00']);
  for (const value of [`DATE '2014-04-13'`, `'4/13/2014'`, '20140413', '1397347200000']) {
    expect(await times(await parquet(`SELECT ${value} AS x`))).toEqual(['2014-04-13 00:00:00']);
  }
  expect(await numbers(await parquet(`SELECT unnest(['40.765', 'nan', NULL]::FLOAT[]) AS x`))).toEqual([
    40.765,
    null,
    null,
  ]);
  expect(await cells(await parquet('SELECT 74::DOUBLE AS zone'))).toEqual([['zone'], ['74']]);
});

test('a fault in Parquet names its row', async () => {
  const error = await withTable(await parquet('SELECT range * 10 AS x FROM range(5)'), async (table) =>
    table.errorAt(`${await table.number(column(table, 'x'))} > 15`, column(table, 'x'), (cell) => `saw ${cell}`),
  );
  expect(error.message).toBe('trips, row 3: saw 20');
});

test('damaged Parquet is refused', async () => {
  const bytes = readFileSync((await parquet('SELECT range AS x FROM range(9999)')).path);
  expect(await refusal(numbers(bytes.subarray(0, 999)))).toMatch(/cut short/);
  expect(await refusal(numbers(bytes.fill(255, 8, 999)))).toMatch(/damaged/);
});

test('readText sees through packing and encoding', async () => {
  const text = Buffer.from('\ufeff{"name":\r\n"Luleå"}', 'utf16le');
  for (const content of [text, gzipSync(text), zip({ 'a.json': text })]) {
    expect(await readText(save(content), context)).toBe('{"name":\n"Luleå"}');
  }
  expect(await refusal(readText(save(zip({ a: 'a', b: 'b' })), context))).toMatch(/several files/);
});
