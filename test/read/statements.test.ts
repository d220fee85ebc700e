// What a file says of itself, and what its rows give away.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { readDegrees } from '../../lib/read/degrees-column.ts';
import { groupSpellings } from '../../lib/read/ids.ts';
import { realDays } from '../../lib/read/stray-dates.ts';
import { temperatureUnitIn } from '../../lib/read/units.ts';
import { instantIn, wallClockIn } from '../../lib/time-zone.ts';
import { checkFlags, forgetResult, gatheredResult, result } from '../../lib/workflow/result.ts';
import { refusal, select, times, withTable } from './files.ts';

const firstColumn = (content, read) =>
  withTable(content, async (table) => select(table, await read(table, table.columns[0])));

test.each([
  ['time', {}, '12:00'],
  ['time', { writtenIn: 'America/Vancouver' }, '19:00'],
  ['Date/Time (LST)', { writtenIn: 'America/Vancouver' }, '20:00'],
  ['Date/Time (LST)', { writtenIn: 'Australia/Sydney' }, '02:00'],
  ['time_utc', { writtenIn: 'America/Vancouver' }, '12:00'],
  ['"Time, GMT+05:30"', {}, '06:30'],
  ['valid(America/Chicago)', {}, '17:00'],
  ['#DEBUG: Time Zone     -> America/Chicago\nvalid', {}, '17:00'],
  ['Time zone: Europe/Berlin\ntime', {}, '10:00'],
])('noon in July under %j, with %j, is %s UTC', async (header, options, clock) => {
  // The second spelling is not the file's usual one, and takes the slower route.
  const content = `${header},a,b\n2023-07-01 12:00,1,1\n1 Jul 2023 12:00,1,1\n`;
  const found = await firstColumn(content, (table, column) => table.time(column, { timeZone: 'UTC', ...options }));
  expect(found).toEqual([`2023-07-01 ${clock}:00`, `2023-07-01 ${clock}:00`]);
});

test('a date with no time stays on its day, and a zone named in a cell counts', async () => {
  expect(
    await firstColumn('date_utc,a\n2023-07-01,1\n', (table, column) =>
      table.time(column, { timeZone: 'America/Chicago' }),
    ),
  ).toEqual(['2023-07-01 00:00:00']);
  expect(await times('a,x\n1,2023-07-01 12:00 EDT\n', { timeZone: 'UTC' })).toEqual(['2023-07-01 16:00:00']);
  expect(await times('a,x\n1,2023-07-01 12:00 CST\n', { timeZone: 'Asia/Shanghai' })).toEqual(['2023-07-01 12:00:00']);
});

test('dates of six digits need their order, and Unix time its digits', async () => {
  expect(await refusal(times('a,x\n1,240504\n'))).toMatch(/line 2: the date "240504".*--date-order/);
  expect(await times('a,x\n1,240504\n', { dateOrder: 'dmy' })).toEqual(['2004-05-24 00:00:00']);
  expect(await times('a,x\n1,1.714816801E9\n')).toEqual(['2024-05-04 10:00:01']);
  expect(await times('a,x\n1,1.71482E+09\n')).toEqual([null]);
});

test('a skipped time follows the gap, a doubled one is the first, and any instant comes back', () => {
  const utc = (text) => Date.parse(`${text}Z`);
  expect(instantIn('America/New_York', utc('2023-03-12T02:30'))).toBe(utc('2023-03-12T07:30'));
  expect(instantIn('America/New_York', utc('2023-11-05T01:30'))).toBe(utc('2023-11-05T05:30'));
  const zones = fc.constantFrom('Europe/Dublin', 'Australia/Lord_Howe', 'Asia/Kathmandu', 'America/Sao_Paulo');
  fc.assert(
    fc.property(zones, fc.integer({ min: 1e7, max: 3e7 }), (zone, minute) => {
      const wall = wallClockIn(zone)(minute * 60_000);
      expect(wallClockIn(zone)(instantIn(zone, wall))).toBe(wall);
    }),
    { seed: 1 },
  );
});

test.each([
  ["lon,a\n10.5W,1\nE 3°30',1\n-2,1\n", [-10.5, 3.5, -2]],
  ['lon,E/W\n10.5,W\n3.5,E\n', [-10.5, 3.5]],
  ['lat,lon_ref,lon,lat_ref\n33.1,W,70.3,N\n2,W,3,S\n', [33.1, -2]],
  ['lon,wind\n10.5,W\n3.5,E\n', [10.5, 3.5]],
  ['Longitude (°W),a\n10.5,1\n', [-10.5]],
  ['Longitude (°W),a\n-10.5,1\n', [-10.5]],
])('the hemisphere of %j is honoured', async (content, degrees) => {
  expect(await firstColumn(content, (table, column) => table.degrees(column))).toEqual(degrees);
});

test('degrees, minutes and seconds come back', () => {
  fc.assert(
    fc.property(
      fc.nat(179),
      fc.nat(59),
      fc.nat(59),
      fc.constantFrom(...'NSEW'),
      (degrees, minutes, seconds, letter) => {
        const value = (degrees + minutes / 60 + seconds / 3600) * ('SW'.includes(letter) ? -1 : 1);
        for (const text of [`${degrees}°${minutes}'${seconds}"${letter}`, `${letter} ${degrees} ${minutes} ${seconds}`])
          expect(readDegrees(text)).toBeCloseTo(value, 9);
      },
    ),
    { seed: 1 },
  );
  expect(['-5N', "5°61'N", 'N5S', 'north'].map(readDegrees)).toEqual([undefined, undefined, undefined, undefined]);
});

test.each([
  [
    'fahrenheit',
    [
      'Temp (°F)',
      'temp_f',
      'tmpf',
      'TemperatureF',
      'Temp [degF]',
      'Temp ℉',
      'Temp (°F, avg)',
      'Temp, °F (LGR S/N: 1)',
      'temp_f_avg',
    ],
  ],
  ['celsius', ['Temp (°C)', 'temp_c', 'tmpc', 'Temperature (Celsius)']],
  ['kelvin', ['t2m (K)', 'temp_k']],
  ['tenths', ['T (0.1 °C)']],
  [undefined, ['temp', 'Temp Flag', 'Lufttemperatur', 'temp_qc', 'TMP', 'sensor_f', 'Unit F']],
])('names that say %s', (unit, names) => expect(names.map(temperatureUnitIn)).toEqual(names.map(() => unit)));

test('spellings of one id are grouped, but not the tenth of a numbered kind', () => {
  const groups = groupSpellings(['Harbour', 'HARBOUR', '5379.10', '5379.1', '3.1', '3.8', '3.9', '3.10', '10', '100']);
  expect([...new Set(groups.values())].filter(({ length }) => length > 1)).toEqual([
    ['Harbour', 'HARBOUR'],
    ['5379.10', '5379.1'],
  ]);
});

test.each([
  ['a wrong year', [[3400, 1]], [0, 99]],
  [
    'a wrong year on several days',
    [
      [3400, 1],
      [3401, 1],
      [3402, 1],
      [3403, 1],
    ],
    [0, 99],
  ],
  ['a wrong month', [[200, 1]], [0, 99]],
  ['a whole day with the wrong year', [[-700, 24]], [0, 99]],
  ['a station that is back after a pause', [[160, 24]], [0, 160]],
  ['a late row within a month', [[120, 1]], [0, 120]],
])('the real days, beside %s', (_, others, [first, last]) => {
  expect(realDays(new Map([...Array.from({ length: 100 }, (_, day) => [day, 24]), ...others]))).toEqual({
    first,
    last,
  });
});

test('two stray rows are found in a file of one day', () => {
  expect(
    realDays(
      new Map([
        [0, 22],
        [3287, 2],
      ]),
    ),
  ).toEqual({ first: 0, last: 0 });
});

test('no day of sparse data is stray', () => {
  expect(realDays(new Map(Array.from({ length: 40 }, (_, quarter) => [91 * quarter, 1])))).toEqual({
    first: 0,
    last: 91 * 39,
  });
});

test('a flag is refused only if no file used it, and many like warnings become one', () => {
  onTestFinished(forgetResult);
  const note = (notes) => result.noteReading({ warnings: [], used: [], unused: {}, ...notes });
  note({ unused: { '--site': 'a.csv has no sites' } });
  expect(checkFlags).toThrow('--site has no effect: a.csv has no sites.');
  for (const n of [1, 2, 3, 4]) note({ warnings: [`${n}.csv: ${n} rows are "${n}x".`], used: ['--site'] });
  expect(gatheredResult().warnings).toEqual(['1.csv: 1 rows are "1x". There are 3 more warnings like this.']);
});
