// What watches, loggers and phones export, with simulated points.
import { describe, expect, it } from 'vitest';
import { PROBABILITIES } from '../../activities/traces/models/model.ts';
import * as steps from '../../activities/traces/steps.ts';
import { rowsOfCsv, workbook, zip } from '../read/files.ts';
import { tracesBench } from './bench.ts';

const bench = await tracesBench();
const read = (name, content, options = {}) => bench.read(name, content, { labelled: false, ...options });
const START = Date.parse('2024-05-04T10:00:00Z');
const ROWS = [0, 1, 2].map((at) => ({
  at,
  lat: 50.5 + at,
  lon: -10.25,
  ms: START + 60_000 * at,
  iso: new Date(START + 60_000 * at).toISOString(),
}));
const lines = (header, line) => [header, ...ROWS.map(line)].join('\n');
const gpx = (name) =>
  `<gpx><trk><name>${name}</name><trkseg>${lines('', ({ lat, lon, iso }) => `<trkpt lat="${lat}" lon="${lon}"><time>${iso}</time></trkpt>`)}</trkseg></trk></gpx>`;
const placesOf = ({ points }, start = START) =>
  ROWS.map((_, at) => [points[4 * at], points[4 * at + 1], points[4 * at + 3] - start]);
const PLACES = ROWS.map(({ lat, lon, at }) => [lon, lat, 60_000 * at]);
const e7 = ({ lat, lon }) => ({ latitudeE7: lat * 1e7, longitudeE7: lon * 1e7 });

it.each([
  [
    'TCX',
    `  <?xml version="1.0"?><TrainingCenterDatabase><Activities><Activity Sport="Biking"><Id>x</Id><Lap><Track>${lines('', ({ lat, lon, iso }) => `<Trackpoint><Time>${iso}</Time><Position><LatitudeDegrees>${lat}</LatitudeDegrees><LongitudeDegrees>${lon}</LongitudeDegrees></Position></Trackpoint>`)}</Track></Lap></Activity></Activities></TrainingCenterDatabase>`,
  ],
  [
    "Takeout's records",
    JSON.stringify({ locations: ROWS.map((row) => ({ ...e7(row), timestamp: row.iso })) }, null, 2),
  ],
  [
    "Takeout's older records",
    JSON.stringify({
      locations: ROWS.toReversed().map((row) => ({
        ...e7(row),
        longitudeE7: `${row.lon * 1e7 + 2 ** 32}`,
        timestampMs: `${row.ms}`,
      })),
    }),
  ],
  [
    "Takeout's months",
    JSON.stringify({
      timelineObjects: [
        { placeVisit: {} },
        {
          activitySegment: {
            startLocation: e7(ROWS[0]),
            endLocation: e7(ROWS[2]),
            duration: { startTimestamp: ROWS[0].iso, endTimestamp: ROWS[2].iso },
            simplifiedRawPath: { points: [{ latE7: 515e6, lngE7: -1025e5, timestamp: ROWS[1].iso }] },
          },
        },
      ],
    }),
  ],
  [
    "Android's Timeline",
    JSON.stringify({
      semanticSegments: [{ timelinePath: ROWS.map(({ lat, lon, iso }) => ({ point: `${lat}°, ${lon}°`, time: iso })) }],
    }),
  ],
  [
    "iOS's Timeline",
    JSON.stringify([
      {
        startTime: '2024-05-04T12:00:00+02:00',
        timelinePath: ROWS.map(({ lat, lon, at }) => ({
          point: `geo:${lat},${lon}`,
          durationMinutesOffsetFromStartTime: `${at}`,
        })),
      },
    ]),
  ],
  [
    'a logger with hemisphere letters',
    lines('INDEX,DATE,TIME,LATITUDE N/S,LONGITUDE E/W', ({ at, lat }) => `${at},240504,100${at}00,${lat}N,10.25W`),
  ],
  ['a workbook', workbook({ A: rowsOfCsv(lines('time,lat,lon', ({ lat, lon, iso }) => `${iso},${lat},${lon}`)) })],
])('reads %s', async (_, content) => {
  expect((await read('f', content)).traces.map((trace) => placesOf(trace))).toEqual([PLACES]);
});

it.each([
  ['Time (s)', 60],
  ['Time (ms)', 60_000],
  ['Time (min)', 1],
])('reads exponents, in the unit of %s', async (name, step) => {
  const { traces } = await read(
    'f',
    lines(`${name},Latitude (°),Longitude (°)`, ({ at, lat, lon }) =>
      [at * step, lat, lon].map((value) => value.toExponential(9).toUpperCase()).join(),
    ),
  );
  expect(placesOf(traces[0], 0)).toEqual(PLACES);
});

it('takes large counts a minute apart for seconds, not for days', async () => {
  const { traces } = await read(
    'f',
    lines('time,lat,lon', ({ at, lat, lon }) => `${36_000 + 60 * at},${lat},${lon}`),
  );
  expect(placesOf(traces[0], 36e6)).toEqual(PLACES);
});

it('ends a trace of a location history at a long pause', async () => {
  const locations = [0, 1, 100, 101].map((minutes) => ({ ...e7(ROWS[0]), timestampMs: START + minutes * 60_000 }));
  expect((await read('f', JSON.stringify({ locations }))).traces.map(({ id }) => id)).toEqual([
    '2024-05-04T10:00:00Z',
    '2024-05-04T11:40:00Z',
  ]);
});

it('drops a point with a stray date, and takes no number of the points for an id', async () => {
  const rows = Array.from(
    { length: 40 },
    (_, at) => `${at},${at === 0 ? '1980-01-06' : '2024-05-04'} 10:${at + 10},50,10`,
  );
  const { traces, points } = await read('f', ['id,time,lat,lon', ...rows].join('\n'));
  expect([traces.length, points]).toEqual([1, { read: 40, kept: 39, dropped: { 'stray date': 1 } }]);
});

it.each([
  [lines('time,lat,lon', ({ iso }) => `${iso},north,10`), /^f, line 2: "north" is not a latitude/],
  [lines('time,lat,lon', ({ iso }) => `${iso},5030.12,10`), /^f, line 2: "5030.12" is not a latitude/],
  [lines('time,lat,lon', () => 'noon,50,10'), /^f, line 2: "noon" is neither a date/],
  ['{"settings": [{"a": 1}]}', /holds no points. Its fields are "settings"/],
])('quotes what it cannot read: %#', async (content, message) => {
  await expect(read('f', content)).rejects.toThrow(message);
});

describe('files of an unknown kind', () => {
  const UNKNOWN = {
    'a.fit': Buffer.from(Array.from({ length: 999 }, (_, at) => at % 251)),
    'b.csv': 'Activity ID,Name\n1,x\n',
    'c.kml': '<kml/>',
    'd.json': '{"a":1}',
    'e.pdf': '%PDF-1.4',
    'g.ini': '[Settings]\na=1\n',
    'h.csv': 'Name,Latitude,Longitude\nHome,50,10\n',
    'i.csv': 'name,points\nKim,3\n',
  };

  it('are skipped and named beside others, and refused alone', async () => {
    const { traces, skipped } = await read('z', zip({ ...UNKNOWN, 'f.gpx': gpx('x') }));
    expect([traces.length, skipped.map(({ name }) => name)]).toEqual([
      1,
      Object.keys(UNKNOWN).map((name) => `z/${name}`),
    ]);
    await expect(read('c.kml', '<kml/>')).rejects.toThrow(/<kml>, not GPX or TCX/);
  });

  it('do not include a GPX file that is cut short', async () => {
    await expect(read('z', zip({ 'a.gpx': gpx('x'), 'b.gpx': gpx('y').slice(0, -20) }))).rejects.toThrow(
      /z\/b.gpx.*cut short/,
    );
  });
});

it('writes distinct ids, the file and the columns that describe a whole trace', async () => {
  const table = lines(',trip,class,rider,speed,time,lat,lon', ({ at, iso }) => `${at},Run,old,=Kim,${at},${iso},50,10`);
  const { partitions } = await read(
    'z',
    zip({ 'a.gpx': gpx('Run').replace(/<trk>.*<\/trk>/s, '$&$&'), 'b.csv': table }),
  );
  const probabilities = await bench.artifacts.save(PROBABILITIES, Float64Array.of(1, 0, 1, 0, 0, 1));
  const input = {
    classes: ['walk', 'car'],
    partitions,
    classified: [{ probabilities }],
    format: 'csv',
    outputs: ['class', 'file', 'columns'],
  };
  expect((await bench.text((await bench.outcome(steps.predict, input)).predictions)).trim().split('\n')).toEqual([
    'id,class,file,input_class,rider',
    'Run (z/a.gpx),walk,z/a.gpx,,',
    'Run (z/a.gpx) #2,walk,z/a.gpx,,',
    "Run (z/b.csv),car,z/b.csv,old,'=Kim",
  ]);
});
