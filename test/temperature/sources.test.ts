import { expect, it } from 'vitest';
import { SITES } from '../../activities/temperature/sources/network.ts';
import { READINGS } from '../../activities/temperature/sources/readings.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { headrace, json, refusal } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { temperatureBench } from './bench.ts';
import { readingsCsv, smhiCsv } from './network.ts';

const { read, clean, artifacts } = await temperatureBench();

/** As lines of `station latitude time value`. */
async function listed({ archive }) {
  const [sites, { site, minute, value }] = [
    await artifacts.load(SITES, archive.sites),
    await artifacts.load(READINGS, archive.partitions[0]),
  ];
  return Array.from(
    site,
    (own, at) =>
      `${sites[own].id} ${sites[own].lat} ${new Date(minute[at] * 60_000).toISOString().slice(0, 16)} ${value[at]}`,
  );
}

it.each([
  [
    '1;2013-11-01;06:00:00;6.5;G\n',
    '\ufeff1;Östmark;2.0;58.4;15.1;2013-11-01 00:00:00;2016-09-30 23:59:59;135.0\n',
    {},
  ],
  [
    'station_number, date, time, air_temperature, quality\r\n1,2013-11-01,06:00:00,6.5,G',
    'station_number, station_name, latitude, longitude\r\n1,A,58.4,15.1',
    {},
  ],
  ['date,quality,station,temp,time\n2013-11-01,G,001,6.5,06:00:00', 'id,lat,lon\n1,58.4,15.1', {}],
  [
    'Ort;Wann;Grad;Breite;Länge\n1;2013-11-01T07:00+01:00;6,5;58,4;15,1',
    undefined,
    { stationColumn: 'ort', timeColumn: 'wann', temperatureColumn: 'grad', latColumn: 'breite', lonColumn: 'länge' },
  ],
])('reads the same reading from %j', async (readings, stations, columns) => {
  expect(await listed(await read([readings], stations ? [stations] : [], { columns }))).toEqual([
    '1 58.4 2013-11-01T06:00 6.5',
  ]);
});

it('places SMHI’s readings where the station then stood, and joins overlapping files without doubles', async () => {
  const files = [
    smhiCsv(7, ['2019-05-31;12:00:00;1.0;G', '2019-06-01;12:00:00;2.0;G']),
    smhiCsv(7, ['2019-06-01;12:00:00;9.0;Y', '2019-06-02;12:00:00;3.0;Y']),
  ];
  const joined = await read(files, []);
  expect(await listed(joined)).toEqual([
    '7 58.4 2019-05-31T12:00 1',
    '7 58.5 2019-06-01T12:00 2',
    '7 58.5 2019-06-02T12:00 3',
  ]);
  expect(joined.merged[0].dropped.repeated).toBe(1);
});

it('does not give the readings of 3.10 to the station 3.1, where the ids count on from 3.9', async () => {
  const stations = 'station,lat,lon\n3.1,58,15\n3.8,58,16\n3.9,58,17\n4.5,58,18';
  const { merged } = await read(['station,time,temp\n3.10,2013-11-01 06:00,1\n4.50,2013-11-01 06:00,2'], [stations]);
  expect(merged[0]).toMatchObject({
    rows: 1,
    unknownIds: ['3.10'],
    respelledIds: [{ written: '4.50', station: '4.5' }],
  });
});

it('counts what it drops', async () => {
  const rows = [
    '1;2013-11-01;06:00;1;G',
    '1;2013-11-02;06:00;2;g',
    '1;2013-11-03;06:00;3;Y',
    '1;2013-11-04;06:00;-999;G',
    '1;2013-11-05;06:00;;G',
    '9;2013-11-06;06:00;4;G',
    '1;soon;06:00;4;G',
  ];
  const { cleaned, merged } = await read([rows.join('\n')], undefined, { quality: ['G'] });
  expect(cleaned[0].rows).toMatchObject({
    read: 7,
    dropped: { 'quality code not chosen': 1, 'impossible temperature': 1, 'no temperature': 1, 'no readable time': 1 },
  });
  expect(merged[0]).toMatchObject({ rows: 2, dropped: { 'unknown station': 1 } });
});

it.each([
  [
    smhiCsv(7, ['2019-05-31;12:00:00;0.0;G'], 'Nederbördsmängd;summa 1 timme, 1 gång/tim;millimeter'),
    /it holds "Nederbördsmängd/,
  ],
  [
    smhiCsv(7, ['2019-05-31;12:00:00;0.0;G'], 'Lufttemperatur;medelvärde 1 dygn, 1 gång/dygn, kl 00;celsius'),
    /medelvärde 1 dygn/,
  ],
  [
    Array.from({ length: 60 }, (_, at) => `1;2013-11-01;06:${String(at).padStart(2, '0')};${at % 9 ? 0 : 1.2};Y`).join(
      '\n',
    ),
    /looks like precipitation/,
  ],
  ['station,time,temp\n1,2013-11-01 06:00,280.1', /line 2: "280.1" is not a temperature in °C/],
])('refuses what is not temperature readings, by name (%#)', async (content, message) => {
  await expect(clean(content)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

it('downloads SMHI’s stations by distance, skips the empty ones, takes newer readings without retraining, and draws its report', async () => {
  const rows = (from, to) =>
    readingsCsv(from, to)
      .split('\n')
      .filter((line) => line.startsWith('1;'))
      .map((line) => line.slice(2));
  const files = {
    '/parameter/1.json': JSON.stringify({
      station: [
        { key: '7', latitude: 58.5, longitude: 15.5 },
        { key: '8', summary: 'Latitud: 58.45 Longitud: 15.5 Höjd: 1' },
        { key: '10', latitude: 58.4, longitude: 15.5 },
        { key: '11', latitude: 58.4, longitude: 15.6 },
        { key: '9', latitude: 66, longitude: 20 },
      ],
    }),
    '/parameter/1/station/7/period/corrected-archive/data.csv': smhiCsv(7, rows('2018-01-01', '2019-10-01')),
    '/parameter/1/station/7/period/latest-months/data.csv': smhiCsv(7, rows('2019-09-01', '2020-01-01')),
    '/parameter/1/station/8/period/corrected-archive/data.csv': smhiCsv(8, rows('2018-01-01', '2018-02-01')),
    '/parameter/1/station/8/period/latest-months/data.csv': smhiCsv(8, []),
    '/parameter/1/station/10/period/corrected-archive/data.csv': smhiCsv(10, [';;;']),
    '/parameter/1/station/11/period/corrected-archive/data.csv': '',
  };
  const { url, requests } = await serveHttp(({ url: path }, response) =>
    response.writeHead(path in files ? 200 : 404).end(files[path]),
  );
  const [folder, env] = [
    folderWith({ 'newer.csv': smhiCsv(7, rows('2020-01-01', '2020-02-01')) }),
    { HEADRACE_SMHI_URL: url },
  ];
  const result = await json(folder, ['run', 'temperature', '--near', '58.5,15.5'], env);
  expect(result.rows.dropped).toEqual({ repeated: rows('2019-09-01', '2019-10-01').length });
  expect(result.warnings).toContain(
    "Skipped 3 of SMHI's files, for want of any reading: smhi-8-latest-months.csv, smhi-10-corrected-archive.csv, smhi-11-corrected-archive.csv.",
  );
  expect(requests.filter((request) => request.url.includes('/9/'))).toEqual([]);
  expect(await refusal(folder, ['run', 'temperature', '--station-ids', '7,5'], env)).toContain(
    'no hourly air temperature for station 5',
  );

  const predicted = await headrace(folder, [
    'predict',
    'temperature',
    '--lat',
    '58.4',
    '--lon',
    '15.4',
    '--readings',
    'newer.csv',
    '--out',
    'day',
  ]);
  expect(predicted.stdout).toMatch(/time \(UTC\).*\n2020-02-01 04:00 +-?\d/);
  expect(
    readCsv(`${folder}/day/predictions.csv`)
      .map(({ time }) => time.slice(11, 13))
      .join(),
  ).toBe('04,06,08,10,12,14,16,18,20,22,00');

  if (noBrowser) return;
  const { page, faults } = await openPage(result.files.report, { viewport: { width: 375, height: 700 } });
  expect([
    await page.locator('.chart:has(svg)').count(),
    await page.evaluate(() => document.documentElement.scrollWidth),
    faults,
  ]).toEqual([5, 375, []]);
  expect(await page.locator('.map .label:visible').allTextContents()).toEqual(
    expect.arrayContaining([expect.stringMatching(/^5\d(\.\d)?°N$/), expect.stringMatching(/^\d+ km$/)]),
  );
});
