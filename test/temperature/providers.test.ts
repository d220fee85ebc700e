// The layouts of weather services, with simulated readings.
import { describe, expect, it } from 'vitest';
import { paramsOf } from '../../activities/daily/entries.ts';
import { pipelines } from '../../activities/pipelines.ts';
import { dayAfterReadings } from '../../activities/temperature/kernels/day-ahead.ts';
import { SITES } from '../../activities/temperature/sources/network.ts';
import { READINGS } from '../../activities/temperature/sources/readings.ts';
import { formatDay, formatHour, parseDay } from '../../lib/time.ts';
import { rowsOfCsv, workbook, zip } from '../read/files.ts';
import { temperatureBench } from './bench.ts';

const bench = await temperatureBench();
const START = 24 * parseDay('2023-07-01');
const celsius = (at) => 5 * (at % 7) - 5;
const fahrenheit = (at) => 9 * (at % 7) + 23;
const lines = (header, line, hours = 48) =>
  [header, ...Array.from({ length: hours }, (_, at) => line(at))].filter(Boolean).join('\n');
const time = (at) => formatHour(START + at);
const digits = (at) => time(at).replace(/\D/g, '');
const tenths = (at) => (celsius(at) < 0 ? '-' : '+') + String(Math.abs(10 * celsius(at))).padStart(4, '0');
const plain = (name, value, hours = 48) =>
  lines(`station,time,lat,lon,${name}`, (at) => `A,${time(at)},49.19,-123.18,${value(at)}`, hours);
const canada = (at) =>
  `"-123.18","49.19","X","1109999","${time(at - 8)}","2023","07","01","${time(at - 8).slice(11)}","${celsius(at)}","","3"`;
const CANADA =
  '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time (LST)","Year","Month","Day","Time (LST)","Temp (°C)","Temp Flag","Dew Point Temp (°C)"';

async function read(content, { name = 'file', stations = [], ...options } = {}) {
  const { run, steps, artifacts } = bench;
  const { output: cleaned, notes } = await bench.outcome(steps.clean, {
    file: await bench.file(name, content),
    columns: {},
    quality: [],
    ...options,
  });
  const listed = [];
  for (const text of stations)
    listed.push(await run(steps.stations, { file: await bench.file('stations', text), columns: {} }));
  const { sites, tasks } = await run(steps.join, { cleaned, stations: listed, wanted: [] });
  const merged = await bench.merge(tasks[0]);
  const { minute, value } = await artifacts.load(READINGS, merged.readings);
  return {
    ...{
      merged,
      notes,
      rows: cleaned.at(-1).rows,
      archive: { sites, partitions: [merged.readings] },
    },
    sites: await artifacts.load(SITES, sites),
    readings: Array.from(minute, (own, at) => [own / 60 - START, Math.round(value[at] * 100) / 100 + 0]),
  };
}

const dwd = (parameter = 'UTC') =>
  zip({
    'Metadaten_Fehldaten_09901.txt': 'Stations_ID;Stations_Name;Von_Datum\n9901;X;19900101\ngeneriert: heute',
    'Metadaten_Geographie_09901.txt':
      'Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n 9901; 40.00; 52.1; 13.1;19500101;19891231;X\n 9901; 48.00; 49.19; -123.18;19900101;  ;X\n',
    'Metadaten_Parameter_tu_stunde_09901.txt': `Stations_ID;Von_Datum;Bis_Datum;Stationsname;Parameter;Zusatz-Info\n9901;19500101;19960930;X;TT_TU;Stundenwerte in ${parameter};eor;`,
    'Metadaten_Stationsname_09901.html': '<html>X</html>',
    'produkt_tu_stunde_09901.txt': lines(
      'STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor',
      (at) => `  9901;${digits(at).slice(0, 10)};  3; ${celsius(at)};80.0;eor`,
    ),
  });

it.each([
  ['the German weather service', dwd()],
  ['Environment Canada', lines(CANADA, canada)],
  [
    'the Iowa ASOS archive',
    lines(
      '#DEBUG: Format Typ -> comma\nstation,valid,lon,lat,tmpf',
      (at) => `XYZ,${time(at)},-123.18,49.19,${fahrenheit(at)}`,
    ),
  ],
  [
    "NOAA ISD's CSV",
    lines(
      '"STATION","DATE","LATITUDE","LONGITUDE","NAME","TMP","DEW"',
      (at) => `"71892099999","${time(at).replace(' ', 'T')}:00","49.19","-123.18","X, CA","${tenths(at)},1","+0010,1"`,
    ),
  ],
  [
    "NOAA ISD's fixed width",
    lines(
      '',
      (at) =>
        `010171892099999${digits(at)}4+49190-123180FM-15+0004CYVR V0209999C000019999999N999999999${tenths(at)}1+00101999999ADD`,
    ),
  ],
  [
    'ISD-Lite',
    lines(
      '',
      (at) =>
        `${time(at).slice(0, 13).replaceAll('-', ' ')}${String(10 * celsius(at)).padStart(6)}${' -9999'.repeat(7)}`,
    ),
    { name: '718920-99999-2023', stations: ['USAF,WBAN,LAT,LON\n718920,99999,+49.190,-123.180'] },
  ],
  [
    'a position above the header',
    lines(
      'Latitude: 49.19\nLongitude: 123.18W\n\nYear,Month,Day,Hour,Temp',
      (at) => `${time(at).split(/\D/).slice(0, 4)},${celsius(at)}`,
    ),
  ],
  ['a workbook', workbook({ A: rowsOfCsv(plain('Temp (°F)', fahrenheit)) })],
  ['a row of units', plain('temp', fahrenheit).replace('\n', '\n,,,,°F\n')],
  ['a column of units', plain('temp,unit', (at) => `${fahrenheit(at)},F`)],
  ['--units', plain('temp', (at) => celsius(at) + 273.15), { units: 'kelvin' }],
  ["the model's own units", plain('temp', fahrenheit), { usual: { units: 'fahrenheit' } }],
  [
    '--time-zone',
    lines('station,time,lat,lon,temp', (at) => `A,${time(at - 7)},49.19,-123.18,${celsius(at)}`),
    { timeZone: 'America/Vancouver' },
  ],
])('reads %s as °C at UTC, at its place', async (_, content, options = {}) => {
  const { readings, sites } = await read(content, options);
  expect(readings).toEqual(Array.from({ length: 48 }, (_, at) => [at, celsius(at)]));
  expect(sites.at(-1)).toMatchObject({ lat: 49.19, lon: -123.18 });
});

describe('never misreads in silence', () => {
  it.each([
    ['Fahrenheit', plain('temp', fahrenheit), /line 6: "59" is not a temperature in °C.*--units fahrenheit/],
    ['kelvins', plain('temp', () => 280), /line 2: "280".*--units kelvin/],
    ['mixed units', plain('temp,unit', (at) => `5,${at % 2 ? 'F' : 'C'}`), /in celsius and fahrenheit/],
    [
      'local time at no known place',
      'station,time (LST),temp\nA,2023-07-01 10:00,5',
      /local standard time. Name the zone with --time-zone/,
    ],
    [
      'local time in two zones',
      `${lines(CANADA, canada)}\n${canada(1).replace('-123.18', '-97.1').replace('1109999', '5')}`,
      /America\/Vancouver, America\/Winnipeg/,
    ],
  ])('and refuses %s', async (_, content, message) => {
    await expect(read(content)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
  });

  it.each([
    ['the zone that it looked up', lines(CANADA, canada), /local standard time, taken as that of "America\/Vancouver"/],
    ['years in MEZ', dwd('MEZ'), /from 1950 to 1996 may be in MEZ/],
    ['heat that may be Fahrenheit', plain('temp', (at) => 30 + (at % 20)), /"47" is read as °C.*--units fahrenheit/],
    [
      'days that are warmest by a local clock',
      plain('temp', (at) => 15 + 6 * Math.cos(((at - 15) * Math.PI) / 12), 240),
      /warmest at about 15:00.*--time-zone/,
    ],
    [
      'many missing readings',
      plain('temp', (at) => (at % 8 === 1 ? 'M' : 5)),
      /line 3: 6 of 48 rows \(13%\).*no temperature. This one has "M" under "temp"/,
    ],
    [
      'two sensors under one id',
      `${plain('temp', () => 5)}\n${plain('temp', () => 15)}`,
      /48 readings differ.*"A".*--station-column/,
    ],
    ['two places under one id', `${plain('temp', () => 5)}\nA,${time(50)},50,-123.18,5`, /over 5 km apart.*"A"/],
  ])('and warns of %s', async (_, content, message) => {
    expect((await read(content)).notes.warnings).toEqual([expect.stringMatching(message)]);
  });

  it('and takes -99 for a missing reading, in any unit', async () => {
    const { rows } = await read(plain('tmpf', (at) => (at % 3 ? 50 : -99)));
    expect(rows).toMatchObject({ kept: 32, dropped: { 'impossible temperature': 16 } });
  });

  it('and drops a stray date, and what ISD doubts', async () => {
    const stray = await read(plain('temp', celsius).replace('2023-07-01 05', '2032-07-01 05'));
    expect([stray.rows.dropped['stray date'], stray.readings.at(-1)[0], stray.notes.warnings]).toEqual([
      1,
      47,
      [expect.stringMatching(/line 7: .*2032-07-01/)],
    ]);
    const doubted = await read(plain('TMP', (at) => `"${['+0100,1', '+0100,3', '+9999,9'][at % 3]}"`));
    expect(doubted.rows).toMatchObject({ kept: 16, dropped: { 'marked as suspect': 16, 'no temperature': 16 } });
  });

  it('and finds that a flag the file overrules has no effect', async () => {
    const { notes, readings } = await read(dwd(), {
      units: 'fahrenheit',
      timeZone: 'Europe/Berlin',
      columns: { latColumn: 'north' },
    });
    expect([Object.keys(notes.unused).sort(), notes.used, readings[1]]).toEqual([
      ['--lat-column', '--time-zone', '--units'],
      [],
      [1, celsius(1)],
    ]);
  });

  it('and matches stations in any letter case, naming those it lacks', async () => {
    const { merged } = await read('station,time,temp\nLUND,2023-07-01 10:00,5\nYstad,2023-07-01 10:00,5', {
      stations: ['station,lat,lon\nLund,55.7,13.2'],
    });
    expect(merged).toMatchObject({
      rows: 1,
      respelledIds: [{ written: 'LUND', station: 'Lund' }],
      unknownIds: ['Ystad'],
    });
  });
});

it("forecasts the day after the last reading on the zone's own clock", async () => {
  const dayIn = await dayAfterReadings((await read(lines(CANADA, canada, 32))).archive, bench.artifacts);
  expect(['America/Winnipeg', 'America/Vancouver', 'UTC'].map((zone) => formatDay(dayIn(zone)))).toEqual([
    '2023-07-03',
    '2023-07-02',
    '2023-07-03',
  ]);
});

it("keeps a schedule's timeZone for the forecast, and readingsTimeZone for the readings", async () => {
  const zonesOf = async (given) => {
    const { run, predict } = await paramsOf(
      { name: 'a', pipeline: 'temperature', params: { readings: 'a.csv', lat: 1, lon: 1, ...given } },
      pipelines,
    );
    return [run.timeZone, predict.readingsTimeZone, predict.timeZone];
  };
  expect(await zonesOf({ timeZone: 'Europe/Oslo' })).toEqual([undefined, undefined, 'Europe/Oslo']);
  expect(await zonesOf({ readingsTimeZone: 'Europe/Oslo' })).toEqual(['Europe/Oslo', 'Europe/Oslo', undefined]);
});
