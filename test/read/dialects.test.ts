import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { cells, column, many, refusal, save, select, withTable } from './files.ts';

const TABLE = [
  ['name', 'lat', 'lon'],
  ['Café €', '40.7', '-73.9'],
  ['Luleå', '65.6', '22.1'],
];
const CLEAN = 'name,lat,lon\nCafé €,40.7,-73.9\nLuleå,65.6,22.1\n';

test.each(
  ['utf8', 'utf16le', 'utf16be'].flatMap((encoding) => [[encoding, true] as const, [encoding, false] as const]),
)('reads %s (mark: %s)', async (encoding, addBOM) =>
  expect(await cells(iconv.encode(CLEAN, encoding, { addBOM }))).toEqual(TABLE),
);

test.each([
  ['a sep= line', `sep=:\n${CLEAN.replaceAll(',', ':')}`],
  ['a title', `Places, 2014\n\n${CLEAN}`.replace('Places, 2014', '"Places, 2014"')],
  ['a title padded with separators', `Places,,\n,,\n${CLEAN}`],
  ['a title with a stray quote', `After 5" of snow\n${CLEAN}`],
  ['comments', `# made by "us\n${CLEAN}# a, b, c\n#end\n`],
  ['separator-only lines', `${CLEAN},,\n , ,\n`],
  ['a repeated header', CLEAN.replace('Luleå', '\ufeffname,lat,lon\nLuleå')],
  ['mixed line ends', 'name,lat,lon\nCafé €,40.7,-73.9\r\nLuleå,65.6,22.1\r'],
  ['trailing empty cells', CLEAN.replaceAll(/(\d)\n/g, '$1,,\n')],
  ['padded quoted cells', CLEAN.replace(',40.7', ',   "40.7"  ')],
  ['a Markdown fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
  ['a comment that opens a quote', `# see, "the notes\n${CLEAN}`],
  ['a row of units', CLEAN.replace('lon\n', 'lon\n,deg,deg\n')],
  [
    'a header in a comment, with another separator',
    `% City: X\n% name, lat, lon\n${CLEAN.slice(13).replaceAll(',', '\t')}`,
  ],
  ['a DOS end mark', `${CLEAN}\x1a`],
])('%s changes nothing', async (_, text) =>
  expect(await cells(text, text.startsWith('%') ? { expect: ['lat'] } : {})).toEqual(TABLE),
);

test('Windows-1252 is read when its first special byte comes late', async () => {
  const rows = await cells(iconv.encode(`a,b\n${many('1,plain\n').join('')}2,Café €\n`, 'windows-1252'));
  expect([rows.length, rows.at(-1)]).toEqual([20_002, ['2', 'Café €']]);
});

test.each([',\n', 'a,b\n', '# note, here\n', '\r\n', '  \n'])('a late %j is no row', async (line) => {
  expect(await cells(`a,b\n${many('1,2\n').join('')}${line}3,4\n`)).toHaveLength(20_002);
});

test('text after a closing quote stays in its cell', async () => {
  expect(await cells('a,b\n"Joe" Smith,1\n5" pipe,2\n')).toEqual([
    ['a', 'b'],
    ['"Joe" Smith', '1'],
    ['5" pipe', '2'],
  ]);
});

test("R's row numbers get a column of their own", async () => {
  expect((await cells('"a","b"\n"1",5,6\n"2",7,8\n"3",9,10\n')).slice(0, 2)).toEqual([
    ['', 'a', 'b'],
    ['1', '5', '6'],
  ]);
});

test('a name may carry a unit or a note, but the plain name comes first', async () => {
  await withTable(
    'Temp (°C),Latitude (y),time_utc,Count (all),count,Wind (max),Wind (min)\n1,2,3,4,5,6,7\n',
    async (table) => {
      const nameOf = (name) => table.find({ what: name, names: [name], flag: '--x' })?.name;
      expect(['temp', 'latitude', 'time', 'count'].map(nameOf)).toEqual([
        'Temp (°C)',
        'Latitude (y)',
        'time_utc',
        'count',
      ]);
      expect(() => nameOf('wind')).toThrow(/several columns.*"Wind \(max\)", "Wind \(min\)". Choose one with --x/);
    },
  );
});

test('short rows are filled, and long rows flagged', async () => {
  const text = 'a,b\n1,2\n3\n4,5,,\n6,7,,8\n';
  expect((await cells(text))[2]).toEqual(['3', null]);
  expect(await withTable(text, (table) => select(table, table.overflows))).toEqual([false, false, false, true]);
});

test('a late long row is flagged though no query reads its last cells', async () => {
  const text = `a,b,c\n${many('1,2,3\n').join('')}4,5,6,7\n`;
  expect(await withTable(text, (table) => select(table, `count_if(${table.overflows})`))).toEqual([1]);
});

test('known names find the header below a preamble of the same width', async () => {
  const text = 'Station;Number\nLund;53430\n\nDatum;Temp\n2014-01-01;1.5\n';
  const preamble = await withTable(text, async (table) => table.preamble, { expect: ['datum', 'temp'] });
  expect(preamble).toEqual([
    ['Station', 'Number'],
    ['Lund', '53430'],
  ]);
});

test('a file with no header keeps its first row, even if a cell is a known name', async () => {
  const options = { expect: ['prcp'], headerless: (): string[] => ['id', 'date', 'element', 'value'] };
  expect((await cells('\ufeffUSW1,20140101,PRCP,3\n', options))[1]).toEqual(['USW1', '20140101', 'PRCP', '3']);
});

test('names and paths are taken literally', async () => {
  save('other,b\n9,9\n', "it's a1.csv");
  const file = save(`"x""); --",b's\n1,2\n`, "it's [a]*.csv");
  expect((await cells(file))[0]).toEqual(['x"); --', "b's"]);
  expect((await cells(save('a,b\n1,2\n', "it's [a]?.csv"))).slice(1)).toEqual([['1', '2']]);
});

test('columns are found whatever their case and punctuation, and a flag wins', async () => {
  await withTable(' Pickup_Date/Time ,other\n1,2\n', async (table) => {
    const spec = { what: 'time', names: ['pickup datetime'], flag: '--time-column' };
    expect(table.find(spec)?.name).toBe('Pickup_Date/Time');
    expect(table.find({ ...spec, given: 'OTHER' })?.name).toBe('other');
    expect(() => table.find({ ...spec, given: 'when' })).toThrow(/line 1: .*"when".*"other".*--time-column/);
    expect(() => table.require({ ...spec, names: ['when'] })).toThrow(/line 1: .*"other".*--time-column/);
  });
});

test('errorAt counts titles, blank lines and breaks inside cells', async () => {
  const error = await withTable('Title\n\na,b\n1,"two\nlines"\n\n2,bad\n', (table) =>
    table.errorAt(`${table.text(column(table, 'a'))} = '2'`, column(table, 'b'), (cell) => `saw ${cell}`),
  );
  expect(error.message).toBe('trips, line 7: saw bad');
});

test.each([
  ['no bytes', '', /^trips: .*empty/],
  ['a header alone', 'a,b\n\n', /line 1: .*no rows/],
  ['no header', '1,2\n3,4\n', /line 1: .*header/],
  ['two columns of one name', 'x,X ,x\n1,2,3\n', /line 1: several columns/],
  ['an unclosed quote', 'x,b\n1,2\n3,"4\n5,6\n', /line 3: a quote/],
  ['an unclosed quote before quoted rows', 'x,b\n"1","2\n"3","4"\n', /line 2: a quote/],
  ['a late unclosed quote', `x,b\n${many('1,2\n').join('')}"3,4\n5,6\n`, /line 20002: a quote/],
  ['a second header in another order', 'x,b\n1,2\nb,x\n3,4\n', /line 3: a second header/],
  ['an endless line', `x,b\n1,2\n3,${'4'.repeat(3e6)}\n`, /line 3: .*longer than 1,000,000/],
  ['a web page', '<!DOCTYPE html>\n<p>Not found', /HTML/],
  ['JSON', '[{"a": 1}]', /JSON/],
  ['a binary file', Buffer.from(Array.from({ length: 999 }, (_, index) => index % 251)), /binary/],
])('%s is refused with its cause', async (_, content, message) => {
  expect(await refusal(withTable(content, (table) => select(table, table.text(column(table, 'x')))))).toMatch(message);
});

test('any table comes back from any dialect', async () => {
  const word = fc.string({ unit: fc.constantFrom(...'ab é,;|"\n\t\''), maxLength: 6 }).map((text) => `w${text}z`);
  const dialect = fc.record({
    separator: fc.constantFrom(',', ';', '\t', '|'),
    end: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf8', 'utf16le', 'utf16be', 'windows-1252'),
    addBOM: fc.boolean(),
    quoteAll: fc.boolean(),
    above: fc.constantFrom([], [''], ['Title', ''], ['', '', '# note']),
    padding: fc.constantFrom('', ' ', '   '),
  });
  const table = fc.array(fc.tuple(fc.nat().map(String), word, word), { minLength: 1, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(table, dialect, async (rows, { separator, end, encoding, addBOM, quoteAll, above, padding }) => {
      const all = [['id', 'from', 'to'], ...rows];
      const write = (cell: string): string =>
        quoteAll || /["\n]/.test(cell) || cell.includes(separator) ? `"${cell.replaceAll('"', '""')}"` : cell;
      const lines = [...above, ...all.map((row) => row.map(write).join(separator + padding))];
      const bytes = iconv.encode(lines.join(end), encoding, { addBOM });
      expect(await cells(bytes, { expect: ['id', 'to'] })).toEqual(all);
    }),
    { seed: 1, numRuns: 60 },
  );
}, 60_000);
