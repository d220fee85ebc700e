import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { airQualityIndex } from '../../activities/air/aqi.ts';
import { HOURLY, WEATHER_ROWS } from '../../activities/air/sources/series.ts';
import * as steps from '../../activities/air/steps.ts';
import { formatHour, parseDay } from '../../lib/time.ts';
import { json } from '../support/cli.ts';
import { describeRealData, folderWith, readCsv } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';

const bench = await stepBench();
const START = 24 * parseDay('2015-03-14');
const table = (header, row, hours = 24) =>
  [header, ...Array.from({ length: hours }, (_, hour) => row(START + hour, 10 + hour))].join('\n');
const parts = (hour) => formatHour(hour).split(/\D/).slice(0, 4).map(Number);
const STATEAIR = table(
  'A fact sheet.,,\n\nSite,Parameter,Date (LST),Year,Month,Day,Hour,Value,Unit,QC Name',
  (hour, value) => `Beijing,PM2.5,3/14/2015 0:00,${parts(hour)},${value},µg/m³,Valid`,
);
const AIRNOW = table(
  'Site,Parameter,Year,Month,Day,Hour,NowCast Conc.,Raw Conc.,QC Name',
  (hour, value) => `Beijing,PM2.5 - Principal,${parts(hour + 1)},99,${value},Valid`,
);
const UCI = table(
  'No,year,month,day,hour,pm2.5,TEMP,cbwd,Iws',
  (hour, value) => `1,${parts(hour + 1)},${value},-3,NW,${2 * (value - 9)}`,
);
const openAq = (first, hours) =>
  table(
    '"location_id","sensors_id","location","datetime","parameter","units","value"',
    (hour, value) => {
      const time = `${formatHour(first - START + hour + 1).replace(' ', 'T')}:00+08:00`;
      return `1,2,"Beijing","${time}","pm25","µg/m³",${value}\n1,3,"Beijing","${time}","o3","ppm",0.1`;
    },
    hours,
  );

async function read(contents, flags = {}) {
  const cleaned = [];
  for (const content of contents)
    cleaned.push(await bench.run(steps.clean, { files: [await bench.file('a.csv', content)], flags }));
  const joined = await bench.outcome(steps.join, { cleaned, cutoffHour: 24 });
  const { first, pm25 } = await bench.artifacts.load(HOURLY, joined.hourly);
  return { ...joined, dropped: joined.rows.dropped, cleaned, hours: [first, ...pm25] };
}
const HOURS = [START, ...Array.from({ length: 24 }, (_, hour) => 10 + hour)];

describe('readings', () => {
  it.each([
    ['stateair, in Latin-1', Buffer.from(STATEAIR, 'latin1'), {}],
    ['AirNow', AIRNOW, {}],
    ['UCI', UCI, {}],
    ['OpenAQ', gzipSync(openAq(START, 24)), {}],
    [
      'a table with its date apart',
      table('Date;Time;PM2,5', (hour, value) => `14.03.2015;${formatHour(hour).slice(11)};${value},0`),
      {},
    ],
    [
      'a table through flags',
      table('when,dust', (hour, value) => `${formatHour(hour + 1)},${value}`),
      { timeColumn: 'when', valueColumn: 'dust', hourLabels: 'end' },
    ],
  ])('fall in the same hours from %s', async (_, content, flags) => {
    expect((await read([content], flags)).hours).toEqual(HOURS);
  });

  it('count once where files overlap', async () => {
    expect(await read([STATEAIR, AIRNOW, UCI])).toMatchObject({
      hours: HOURS,
      dropped: { repeated: 48 },
      warnings: [],
    });
  });

  it('are averaged over sites, with a warning, unless one is chosen', async () => {
    const other = AIRNOW.replaceAll('Beijing', 'Tianjin').replace(',99,10,', ',99,20,');
    const [both, one] = [await read([AIRNOW, other]), await read([AIRNOW, other], { site: 'tianjin' })];
    expect([both.hours[1], both.warnings.length, one.hours[1], one.cleaned[0].rows.dropped]).toEqual([
      15,
      1,
      20,
      { 'another site': 24 },
    ]);
  });

  it('are dropped by reason, and a day needs 18 of them', async () => {
    const spoilt = (count) =>
      ['-999,Missing', '-2,Valid', '50,Invalid', ',Valid', '99999,Valid', 'NA,Valid', '-999,Valid']
        .slice(0, count)
        .reduce((text, cells, at) => text.replace(`,${10 + at},Valid`, `,${cells}`), AIRNOW);
    expect((await read([spoilt(6)])).cleaned[0].rows.dropped).toEqual({
      'no value': 3,
      'negative value': 1,
      'impossible value': 1,
      'not marked valid': 1,
    });
    await expect(read([spoilt(7)])).rejects.toThrow(/No day has 18 valid hours/);
  });

  it.each([
    [AIRNOW.replaceAll('PM2.5 - Principal', 'O3'), /^a.csv: this file holds ozone/],
    [AIRNOW.replace('Raw Conc.', 'Other'), /^a.csv, line 1: there is no column for the PM2.5.*--value-column/],
    [table('time,pm25', (_, value) => `soon,${value}`), /^a.csv, line 2: "soon" is not a time/],
  ])('are refused with the cause: %#', async (content, message) => {
    await expect(read([content])).rejects.toThrow(message);
  });
});

describe('weather', () => {
  const weatherOf = async (content) =>
    (
      await bench.artifacts.load(WEATHER_ROWS, await bench.run(steps.weather, { file: await bench.file('w', content) }))
    )[0];

  it("undoes the UCI file's running sum of wind, which blows from the north-west", async () => {
    const { hour, values } = await weatherOf(UCI);
    expect([hour[5], values.wind[5], values.windEast[5], values.windNorth[5]]).toEqual([
      START + 5,
      2,
      expect.closeTo(Math.SQRT2),
      expect.closeTo(-Math.SQRT2),
    ]);
  });

  it("puts a day's figures at its last hour, in m/s, from a table and from Open-Meteo alike", async () => {
    const answer = {
      daily_units: { wind_speed_10m_max: 'km/h' },
      daily: { time: ['2015-03-14'], wind_speed_10m_max: [36] },
    };
    for (const content of [
      'latitude,longitude\n1,2\n\ntime,wind_speed_10m_max (km/h)\n2015-03-14,36',
      JSON.stringify(answer),
    ])
      expect(await weatherOf(content)).toEqual({
        hour: Int32Array.of(START + 23),
        values: { wind: Float32Array.of(10) },
      });
  });

  // Asked in summer, Open-Meteo writes a January day of Berlin's at UTC+2.
  const ASKED_IN_SUMMER = { utc_offset_seconds: 7200, timezone: 'Europe/Berlin' };
  const hourly = (time) => JSON.stringify({ ...ASKED_IN_SUMMER, hourly: { time, temperature_2m: [1, 2] } });
  const csv = (...times) =>
    `latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n52.5,13.4,38,7200,Europe/Berlin,GMT+2\n\ntime,temperature_2m (°C)\n${times[0]},1\n${times[1]},2\n`;

  it.each([
    ['JSON', hourly(['2024-01-15T12:00', '2024-07-15T12:00'])],
    ['JSON with Unix times', hourly([Date.UTC(2024, 0, 15, 10) / 1000, Date.UTC(2024, 6, 15, 10) / 1000])],
    ['CSV, as a spreadsheet saves it', csv('45306.5', '45488.5').replace('7200', '"7,200"')],
    ['CSV', csv('2024-01-15T12:00', '2024-07-15T12:00')],
  ])("takes Open-Meteo's one offset out of its %s, and puts the hours on the city's clock", async (_, content) => {
    expect(Array.from((await weatherOf(content)).hour, formatHour)).toEqual(['2024-01-15 11:00', '2024-07-15 12:00']);
  });

  it("reads Open-Meteo's numbers where they have been put in quotes", async () => {
    const { values } = await weatherOf(
      hourly(['2024-01-15T12:00', '2024-07-15T12:00']).replace('[1,2]', '["-1.5","2"]'),
    );
    expect(values.temperature).toEqual(Float32Array.of(-1.5, 2));
  });

  it("leaves Open-Meteo's days as they are", async () => {
    const { hour } = await weatherOf(csv('2024-01-15', '2024-07-15'));
    expect(Array.from(hour, formatHour)).toEqual(['2024-01-15 23:00', '2024-07-15 23:00']);
  });
});

describe('the US AQI', () => {
  it.each([
    [0, 0, 'Good'],
    [9.09, 50, 'Good'],
    [9.1, 51, 'Moderate'],
    [35.9, 102, 'Unhealthy for Sensitive Groups'],
    [125.4, 200, 'Unhealthy'],
    [125.5, 201, 'Very Unhealthy'],
    [325.4, 500, 'Hazardous'],
  ])('of %d µg/m³ is %d', (concentration, aqi, category) => {
    expect(airQualityIndex(concentration)).toEqual({ aqi, category });
  });

  it('never falls as the concentration rises', () => {
    const level = fc.double({ min: 0, max: 600, noNaN: true });
    fc.assert(
      fc.property(level, level, (a, b) => airQualityIndex(Math.min(a, b)).aqi <= airQualityIndex(Math.max(a, b)).aqi),
      { seed: 1 },
    );
  });
});

describeRealData("Beijing's readings", 'air', (data) => {
  it('give the published accuracy, which the predictions bear out', async () => {
    const { metrics, best, files, details } = await json(folderWith(), [
      'run',
      'air',
      '--pm25',
      join(data, 'stateair'),
      '--test-from',
      '2015-07-03',
      '--test-to',
      '2016-07-02',
    ]);
    const rows = readCsv(files.predictions);
    expect(Math.sqrt(rows.reduce((sum, row) => sum + (row.actual - row[best]) ** 2, 0) / rows.length)).toBeCloseTo(
      metrics[best].rmse,
      6,
    );
    expect([metrics.baseline.rmse, metrics.line.rmse]).toEqual([expect.closeTo(67.1, 1), expect.closeTo(44.6, 1)]);
    expect(metrics[best].rmse).toBeLessThanOrEqual(0.98 * metrics.line.rmse);
    expect(metrics[best].r2).toBeGreaterThan(0.55);
    expect(Math.abs(details.intervalCoverage - 0.8)).toBeLessThanOrEqual(0.03);
  });

  it('agree hour by hour between stateair and the UCI file', async () => {
    const names = [
      'stateair/Beijing_2013_HourlyPM2.5_created20140325.csv.gz',
      'uci-prsa/PRSA_data_2010.1.1-2014.12.31.csv.gz',
    ];
    const [own, other] = [
      (await read([readFileSync(join(data, names[0]))])).hours,
      (await read([readFileSync(join(data, names[1]))])).hours,
    ];
    expect(other.slice(1 + own[0] - other[0]).slice(0, 8760)).toEqual(own.slice(1));
  });
});
