import { describe, expect, it } from 'vitest';
import { countColumns } from '../../activities/taxi/features/counts.ts';
import { VENUES } from '../../activities/taxi/sources/venues.ts';
import { WEATHER } from '../../activities/taxi/sources/weather-days.ts';
import { ZONES } from '../../activities/taxi/sources/zone-shapes.ts';
import { momentAt, taxiBench, viewsOf } from './bench.ts';
import { hourOf, textOf, tripsCsv } from './city.ts';

const { run, outcome, steps, file, artifacts, clean, listed, join } = await taxiBench();
const cleaned = [await clean(tripsCsv('2014-06-01 00:00', '2014-06-11 00:00'))];

const featureAt = (view, name, time) => {
  const hour = hourOf(time) - view.table.start;
  const columns = countColumns(view, momentAt(hour, hour - 1), { oneHot: false });
  return columns.find((column) => column.name === name)?.values[0];
};

describe('weather', () => {
  const read = async (content, options = {}) =>
    run(steps.weather, { files: [await file('w.csv', content)], stations: [], ...options });
  const values = async (...args) =>
    Array.from((await artifacts.load(WEATHER, await read(...args))).values, (v) => Math.round(v * 10) / 10);
  const dly = (element, value) => `XX000000001201406${element}${String(value).padStart(5)}   ${'-9999   '.repeat(30)}`;

  it.each([
    ['tenths', 'STATION,DATE,PRCP,TMIN,TMAX,AWND\nGHCND:XX000000001,20140601,254,100,200,45'],
    ['standard', '"STATION","DATE","AWND","PRCP","TMAX","TMIN"\n"XX000000001","2014-06-01","10.07","1.00","68","50"'],
    ['metric', 'date;prcp;tmin;tmax;awnd\n2014-06-01;25,4;10,04;20;4,5'],
    [
      'by station',
      ['PRCP,254', 'TMIN,100', 'TMAX,200', 'AWND,45', 'SNOW,9']
        .map((cells) => `XX000000001,20140601,${cells},,,W,`)
        .join('\n'),
    ],
    ['.dly', [dly('PRCP', 254), dly('TMIN', 100), dly('TMAX', 200), dly('AWND', 45)].join('\n')],
  ])('reads the same day from the form: %s', async (_, content) => {
    expect(await values(content)).toEqual([25.4, 10, 20, 4.5]);
  });

  it('asks for units that the values leave open, and drops what failed the quality check', async () => {
    const open = 'DATE,TMAX\n2014-06-01,50\n2014-06-02,61';
    await expect(read(open)).rejects.toThrow('--weather-units');
    expect((await values(open, { units: 'standard' }))[2]).toBe(10);
    const flagged = await file('w.csv', 'XX000000001,20140601,TMAX,200,,,W,\nXX000000001,20140602,TMAX,900,,X,W,');
    expect((await outcome(steps.weather, { files: [flagged], stations: [] })).warnings).toEqual([
      "w.csv: 1 dropped: failed NOAA's quality check.",
    ]);
  });

  it('fills a gap from the three nearest stations that have a value', async () => {
    const rain = { A: '', B: '', C: 1, D: 2, E: 6, F: 100 };
    const rows = Object.entries(rain).map(([id, mm]) => `${id},2014-06-01,${mm},5`);
    const stations = [
      await file(
        's.csv',
        ['id,latitude,longitude', ...Object.keys(rain).map((id, at) => `${id},${40 + at / 10},-74`)].join('\n'),
      ),
    ];
    // A and B take (1 + 2 + 6) / 3, and the city is the mean of all six.
    expect((await values(['STATION,DATE,PRCP,TMIN', ...rows].join('\n'), { stations, units: 'metric' }))[0]).toBe(19.2);
  });

  it('shows a day’s own weather only as a forecast, and the training mean where there is none', async () => {
    const weather = await read('DATE,PRCP\n2014-06-02,2\n2014-06-03,6\n2014-06-10,50', { units: 'metric' });
    const rainAt = async (weatherIsForecast, time) =>
      featureAt(
        (await viewsOf((await join({ cleaned, weather }, { weatherIsForecast })).table))[0],
        'precipitation',
        time,
      );
    expect([
      await rainAt(false, '2014-06-03 23:00'),
      await rainAt(true, '2014-06-03 00:00'),
      await rainAt(false, '2014-06-10 12:00'),
    ]).toEqual([2, 6, 4]);
  });
});

describe('events', () => {
  const read = async (content) => outcome(steps.events, { files: [await file('e.csv', content)] });
  const hours = async (content) =>
    (await artifacts.load(VENUES, (await read(content)).output)).map(({ name, hours }) => [
      name,
      Array.from(hours, textOf),
    ]);

  it('last an hour, or until their end, and count once', async () => {
    const listing =
      'Venue,Start,End\nHall,2014-06-02 19:30,\nHall,2014-06-02 19:30,\nPark,2014-06-02 10:00,2014-06-02 12:00\nPark,soon,';
    expect(await hours(listing)).toEqual([
      ['Hall', ['2014-06-02 19:00']],
      ['Park', ['2014-06-02 10:00', '2014-06-02 11:00']],
    ]);
    expect((await read(listing)).warnings).toEqual(['e.csv: 1 dropped: repeated; 1 dropped: no readable start.']);
    expect(await hours('lat,lon,date,start time,end time\n40.7,-74,2014-06-02,23:00,00:30')).toEqual([
      ['40.7,-74', ['2014-06-02 23:00', '2014-06-03 00:00']],
    ]);
  });

  it('give features from three hours before to three after, in nearby districts only', async () => {
    const { table } = await join({
      cleaned,
      events: (await read('venue,lat,lon,start\nHall,40.75,-73.99,2014-06-02 19:30')).output,
    });
    const views = await viewsOf(table);
    const at = (district, offset, time) => featureAt(views[district], `Hall (${offset} h)`, `2014-06-02 ${time}`);
    expect([
      at(0, '−3', '16:00'),
      at(0, '+0', '19:00'),
      at(0, '+3', '22:00'),
      at(0, '+3', '21:00'),
      at(3, '+0', '19:00'),
    ]).toEqual([1, 1, 1, 0, undefined]);
  });
});

describe('zones', () => {
  const zone = (id, west, size = 0.02) => ({
    type: 'Feature',
    properties: { LocationID: id, zone: `Zone ${id}` },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [west, 40.7],
          [west + size, 40.7],
          [west + size, 40.72],
          [west, 40.72],
          [west, 40.7],
        ],
      ],
    },
  });
  const read = async (features) =>
    run(steps.zones, { files: [await file('z.geojson', JSON.stringify({ type: 'FeatureCollection', features }))] });

  it('have names, centres and neighbours, and take in trips by their coordinates', async () => {
    const zones = await read([zone(1, -74), zone(2, -73.98), zone(3, -73.9)]);
    expect(await artifacts.load(ZONES, zones)).toMatchObject([
      {
        id: '1',
        name: 'Zone 1',
        neighbours: ['2'],
        centre: { lat: expect.closeTo(40.71, 6), lon: expect.closeTo(-73.99, 6) },
      },
      { id: '2', neighbours: ['1'] },
      { id: '3', neighbours: [] },
    ]);
    const placed = await clean(
      ['time,lat,lon', ...[-73.9801, -73.9799, -73.95].map((lon) => `2014-06-01 10:00,40.71,${lon}`)].join('\n'),
      { zones },
    );
    expect([await listed(placed), placed.rows.dropped]).toEqual([
      ['2014-06-01 10:00 1 1', '2014-06-01 10:00 2 1'],
      { 'outside the zones': 1 },
    ]);
  });

  it('are refused in feet, and when they are not polygons', async () => {
    await expect(read([zone(1, 933_100, 500)])).rejects.toThrow('z.geojson: feature 1 is not in degrees');
    await expect(read([{ geometry: { type: 'Point', coordinates: [0, 0] } }])).rejects.toThrow('features.0.geometry');
  });
});
