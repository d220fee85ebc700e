import { expect, test } from 'vitest';
import { startReading } from '../../lib/read/notes.ts';
import { readTables } from '../../lib/read/table.ts';
import { cells, column, context, refusal, save, times, withTable, workbook, zip } from './files.ts';

const table = (name) => [
  [name, 'x'],
  ['a', 1],
  ['b', 2],
];

async function sheetRead(content, sheet = undefined, expected = []) {
  const reading = startReading(context, { sheet });
  const [name] = await readTables(save(content), reading, { expect: expected }, async (own) => own.name);
  return { name, ...reading.notes.summary };
}

test('cells come out as they show, below a title, and also from a zip file', async () => {
  const book = workbook({ Data: [['Orders'], [], ['id', 'note', 'x'], [5379.1, 'a\t"b",\nc', 1.5], [7, null, -2]] });
  const rows = [
    ['id', 'note', 'x'],
    ['5379.1', 'a\t"b",\nc', '1.5'],
    ['7', null, '-2'],
  ];
  expect([await cells(book), await cells(zip({ 'a.xlsx': book }))]).toEqual([rows, rows]);
});

test.each([
  ['the 1900 calendar', '', 44_927],
  ['the 1904 calendar', 'date1904="1"', 43_465],
  ['the 1904 calendar as LibreOffice marks it', 'date1904="true"', 43_465],
])('times in %s fall in their own hour', async (_, properties, day) => {
  const rows = [0, 0.041666666, 0.5].map((part) => [1, { days: day + part }]);
  expect(await times(workbook({ A: [['id', 'x'], ...rows] }, properties))).toEqual([
    '2023-01-01 00:00:00',
    '2023-01-01 01:00:00',
    '2023-01-01 12:00:00',
  ]);
});

test('a date and a time of day may stand apart', async () => {
  const book = workbook({
    A: [
      ['date', 'time'],
      [{ days: 44_927 }, { days: 0.75 }],
      [{ days: 44_928 }, { days: 0 }],
    ],
  });
  expect((await cells(book)).slice(1)).toEqual([
    ['2023-01-01', '18:00:00'],
    ['2023-01-02', '00:00:00'],
  ]);
});

test('a message gives the row of the sheet', async () => {
  const error = await withTable(workbook({ A: [['Title'], [], ...table('id')] }), (own) =>
    own.errorAt(`${own.text(column(own, 'id'))} = 'b'`, column(own, 'x'), (cell) => `saw ${cell}`),
  );
  expect(error.message).toBe('trips, line 5: saw 2');
});

test('a sheet is chosen by name, by number, or by its columns', async () => {
  const book = workbook({ Notes: [['Made in May']], Stations: table('station'), Counts: table('count') });
  expect(await sheetRead(book, 'stations')).toMatchObject({ name: 'trips/Stations', used: ['--sheet'], warnings: [] });
  expect((await sheetRead(book, '3')).name).toBe('trips/Counts');
  expect(await sheetRead(book, undefined, ['count'])).toMatchObject({
    name: 'trips/Counts',
    warnings: [expect.stringContaining('"Counts" is read, and not "Notes", "Stations"')],
  });
  expect(await refusal(sheetRead(book))).toMatch(
    /several sheets.*"Notes", "Stations", "Counts". Choose one with --sheet/,
  );
  expect(await refusal(sheetRead(book, 'May'))).toMatch(/there is no sheet "May"/);
});

test('--sheet takes no effect on a text file', async () => {
  expect(await sheetRead('a,b\n1,2\n', 'May')).toMatchObject({
    used: [],
    unused: { '--sheet': 'no input is a workbook' },
  });
});

test('a damaged workbook is refused', async () => {
  const book = Buffer.from(
    workbook({ A: table('id') })
      .toString('latin1')
      .replace('<v>2', '<v>3'),
    'latin1',
  );
  expect(await refusal(cells(book))).toMatch(/cut short or damaged/);
});

test('a cell in the far corner of a sheet is refused before it fills the memory', async () => {
  const sheet = '<worksheet><sheetData><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData></worksheet>';
  const book = zip({ 'xl/workbook.xml': '<workbook/>', 'xl/worksheets/sheet1.xml': sheet });
  expect(await refusal(cells(book))).toMatch(/as far as column XFD and row 1048576/);
});

test('a value that is merged downwards stands in each row, and a point is never a thousands mark', async () => {
  const book = workbook(
    {
      A: [
        ['zone', 'x'],
        ['a', 12],
        [null, 12.375],
        ['b', 3],
      ],
    },
    '',
    '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>',
  );
  const rows = await withTable(book, async (own) =>
    own.query(
      `SELECT ${own.text(own.columns[0])} AS zone, ${await own.number(own.columns[1], { whole: true })} AS x FROM rows`,
    ),
  );
  expect(rows).toEqual({ zone: ['a', 'a', 'b'], x: [12, 12.375, 3] });
});
