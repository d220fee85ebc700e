// The layouts of the US EPA, Berkeley Earth and daily exports, with simulated readings.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { airQualityIndex, concentrationOf } from '../../activities/air/aqi.ts';
import { HOURLY } from '../../activities/air/sources/series.ts';
import * as steps from '../../activities/air/steps.ts';
import { formatDay, formatHour, parseDay } from '../../lib/time.ts';
import { rowsOfCsv, workbook } from '../read/files.ts';
import { stepBench } from '../support/steps.ts';

const bench = await stepBench();
const DAY = parseDay('2023-01-01');
const time = (at) => formatHour(24 * DAY + at);
const lines = (header, line, rows = 24) =>
  [header, ...Array.from({ length: rows }, (_, at) => line(at))].flat().join('\n');
const rising = Array.from({ length: 24 }, (_, at) => 10.5 + at);

async function read(content, flags = {}, cutoffHour = 24) {
  const { output, notes, rows } = await bench.outcome(steps.clean, { files: [await bench.file('f', content)], flags });
  const joined = await bench.outcome(steps.join, { cleaned: [output], cutoffHour });
  const { first, pm25 } = await bench.artifacts.load(HOURLY, joined.hourly);
  return {
    ...joined,
    notes,
    rows,
    dropped: { repeated: 0, ...joined.rows.dropped },
    first: first / 24,
    pm25: [...pm25],
    warnings: [...notes.warnings, ...joined.warnings],
  };
}

const EPA = lines(
  'State Code,County Code,Site Num,POC,Parameter Name,Date Local,Time Local,Date GMT,Time GMT,Sample Measurement,Units of Measure',
  (at) =>
    [
      ['"06","019","0011"', -4],
      ['"06","029","0042"', 4],
    ].map(
      ([site, shift]) =>
        `${site},3,PM2.5 - Local Conditions,${time(at).replace(' ', ',')},${time(at + 8).replace(' ', ',')},${rising[at] + shift},Micrograms/cubic meter (LC)`,
    ),
);

it.each([
  ["the EPA's two sites", EPA, {}],
  [
    'Berkeley Earth',
    lines('% Time Zone: Asia/Bangkok\n% Year, Month, Day, UTC Hour, PM2.5, PM10_mask', (at) =>
      [
        ...time(at - 7)
          .split(/\D/)
          .slice(0, 4),
        rising[at],
        1,
      ].join('\t'),
    ),
    {},
  ],
  ['hours from 1 to 24', lines('date,hour,pm25', (at) => `2023-01-01,${at + 1},${rising[at]}`), {}],
  ['a column in UTC', lines('time (UTC),pm25', (at) => `${time(at - 1)},${rising[at]}`), { timeZone: 'Europe/Paris' }],
  ['mg/m³', lines('time,PM2.5 (mg/m³)', (at) => `${time(at)},${rising[at] / 1000}`), {}],
  [
    'sites that only coordinates tell apart',
    lines('time,lat,lon,pm25', (at) => [-4, 4].map((shift) => `${time(at)},5${shift + 4},1,${rising[at] + shift}`)),
    {},
  ],
  ['a workbook', workbook({ A: rowsOfCsv(lines('time,pm25', (at) => `${time(at)},${rising[at]}`)) }), {}],
])('reads %s into the local day', async (_, content, flags) => {
  expect(await read(content, flags)).toMatchObject({ first: DAY, pm25: rising, dropped: { repeated: 0 } });
});

describe('sites', () => {
  it.each(['0042', '42', '06-029-0042'])('--site %s takes one', async (site) => {
    const { pm25, rows, warnings, notes } = await read(EPA, { site });
    expect([pm25[0], rows.dropped['another site'], warnings, notes.used]).toEqual([14.5, 24, [], ['--site']]);
  });

  it('--site has no effect where no column holds sites', async () => {
    const { notes } = await read(
      lines('time,pm25', (at) => `${time(at)},${rising[at]}`),
      { site: 'A' },
    );
    expect([notes.used, notes.unused['--site']]).toEqual([[], expect.stringContaining('--site-column')]);
  });

  it('are not dropped as repeats where their column is unknown', async () => {
    const content = lines('time,box,pm25', (at) => [`${time(at)},A,5.5`, `${time(at)},B,25.5`]);
    await expect(read(content)).rejects.toThrow(/24 readings differ.*5.5 and 25.5.*--site-column/);
    expect((await read(content, { siteColumn: 'box' })).pm25[0]).toBe(15.5);
  });
});

describe('daily means', () => {
  const daily = (name, value) => lines(`date,${name}`, (at) => `${formatDay(DAY + at)},${value(at)}`, 40);

  it('stand for their whole day, and allow no earlier cutoff', async () => {
    const content = daily('Daily Mean PM2.5 Concentration', (at) => at + 0.5);
    const { pm25, days } = await read(content);
    expect([pm25.slice(23, 25), days]).toEqual([[0.5, 1.5], { from: DAY, to: DAY + 40 }]);
    await expect(read(content, {}, 18)).rejects.toThrow(/--cutoff-hour 18 needs hourly readings/);
  });

  it('are not made of hourly rows whose hour was missed', async () => {
    await expect(read(lines('date,slot,pm25', (at) => `2023-01-01,${at},${rising[at]}`))).rejects.toThrow(
      /same site and date.*--time-column/,
    );
  });

  it('that may be an index get a warning, until --units says', async () => {
    const content = daily('pm25', () => 100);
    expect((await read(content)).notes.warnings).toEqual([expect.stringMatching(/as AQI values do.*--units aqi/)]);
    const [asMass, asIndex] = [await read(content, { units: 'ug/m3' }), await read(content, { units: 'aqi' })];
    expect([asMass.notes.warnings, asMass.pm25[0], asIndex.pm25[0]]).toEqual([[], 100, expect.closeTo(35.4)]);
    await expect(read(daily('PM2.5 (AQI)', () => 100))).rejects.toThrow(/holds an air quality index.*--units aqi/);
  });

  it('lose a stray date', async () => {
    const { lastDay, dropped, warnings } = await read(daily('pm25', () => 5.5).replace('2023-01-05', '2032-01-05'));
    expect([lastDay, dropped['stray date'], warnings[0]]).toEqual([
      DAY + 39,
      1,
      expect.stringContaining('dated 2032-01-05'),
    ]);
  });
});

it('turns an index back into the concentration that gives it', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 0, max: 500 }),
      (aqi) => Math.abs(airQualityIndex(concentrationOf(aqi, 'aqi') + 0.05).aqi - aqi) <= 1,
    ),
    { seed: 1 },
  );
  expect([50, 151, 500].map((aqi) => concentrationOf(aqi, 'aqi-2012'))).toEqual(
    [12, 55.5, 500.4].map((value) => expect.closeTo(value)),
  );
});

it.each(['Concentration (NO2)', 'Value (ppb)', 'PM2.5 (#/cm3)'])('refuses %s', async (name) => {
  await expect(read(lines(`time,${name}`, (at) => `${time(at)},5.5`))).rejects.toThrow(/no mass of PM2.5/);
});

it('keeps means that are stamped midnight UTC on their own days', async () => {
  const content = lines('datetime,pm25', (at) => `${formatDay(DAY + at)}T00:00:00Z,5.5`, 5);
  expect((await read(content, { timeZone: 'America/Chicago' })).days).toEqual({ from: DAY, to: DAY + 5 });
});
