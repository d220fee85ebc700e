import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { runParams } from '../../activities/traces/params.ts';
import { simulateTraces } from '../../activities/traces/sources/sample.ts';
import { PLAN, TESTED } from '../../activities/traces/split.ts';
import { uploadInputs } from '../../lib/pipeline/upload.ts';
import { folderWith } from '../support/files.ts';
import { tracesBench } from './bench.ts';

const bench = await tracesBench();
const T = Date.UTC(2020, 2, 24, 10);
const POINTS = [
  [10.5, 50.25, 100, T],
  [10.501, 50.25, 101, T + 5000],
  [10.502, 50.251, null, T + 10_000],
];
const EXPECTED = [{ id: 'a', label: 'walk', group: '', points: POINTS.flat().map((value) => value ?? Number.NaN) }];
const iso = (time) => new Date(time).toISOString();
const record = (coordinates, more = {}) => JSON.stringify({ id: 'a', mode: 'walk', coordinates, ...more });
const feature = (coordinates, properties = {}) => ({
  type: 'Feature',
  properties: { id: 'a', modality: 'walk', ...properties },
  geometry: { type: 'LineString', coordinates },
});
const trkpt = ([lon, lat, ele, time]) =>
  `<trkpt lat="${lat}" lon="${lon}">${ele ? `<ele>${ele}</ele>` : ''}<time>${iso(time)}</time></trkpt>`;
const GPX = `<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><trk><name>a</name><type>walk</type><trkseg>${POINTS.map(trkpt).join('\n')}</trkseg></trk></gpx>`;
const csv = (time) =>
  `trace_id,mode,lon,lat,alt,time\n${POINTS.map((point) => `a,walk,${point.slice(0, 3)},${time(point[3])}`).join('\n')}`;

describe('reading traces', () => {
  it.each([
    ['JSON Lines', record(POINTS)],
    ['gzipped UTF-16 JSON Lines', gzipSync(Buffer.from(`\ufeff\r\n${record(POINTS)}\r\n`, 'utf16le'))],
    ['times in seconds', record(POINTS.map((point) => point.with(3, point[3] / 1000)))],
    ['times as dates', record(POINTS.map((point) => point.with(3, iso(point[3]))))],
    [
      'a printed FeatureCollection',
      JSON.stringify({ type: 'FeatureCollection', features: [feature(POINTS)] }, null, 2),
    ],
    [
      'GeoJSON with its times beside',
      JSON.stringify(
        feature(
          POINTS.map((point) => point.slice(0, 3)),
          { coordTimes: POINTS.map((point) => iso(point[3])) },
        ),
      ),
    ],
    ['GPX', GPX],
    ['CSV', csv(iso)],
    [
      'CSV in Unix seconds, with semicolons and a title',
      `Export\n\n${csv((time) => time / 1000)
        .replaceAll(',', ';')
        .replaceAll('.', ',')}`,
    ],
    ['CSV with the points in one cell', `id,label,coordinates\na,walk,"${JSON.stringify(POINTS)}"`],
  ])('gives the same trace from %s', async (_, content) => {
    expect((await bench.read('file', content)).traces).toEqual(EXPECTED);
  });

  it('takes fields by the names that flags give', async () => {
    const line = JSON.stringify({ key: 'a', how: 'walk', who: 7, path: POINTS });
    const { traces } = await bench.read('f', line, {
      idColumn: 'key',
      labelColumn: 'how',
      groupColumn: 'who',
      coordinatesColumn: 'path',
    });
    expect(traces).toEqual([{ ...EXPECTED[0], group: '7' }]);
  });

  it('sorts points, and counts those that it drops', async () => {
    const dirty = [POINTS[2], POINTS[0], [10, 400.17, 0, T + 1], POINTS[1], [11, 51, 0, T + 5000], [10, 50, 0, null]];
    const { traces, points, notes, rows } = await bench.read(
      'f',
      `${record(dirty)}\n${record(POINTS, { mode: null })}`,
    );
    expect([traces, notes, rows.dropped]).toEqual([EXPECTED, { 'traces put in order of time': 1 }, { 'no class': 1 }]);
    expect(points).toEqual({
      read: 6,
      kept: 3,
      dropped: { 'impossible coordinates': 1, 'no time': 1, 'repeated time': 1 },
    });
  });

  it.each([
    [`${record(POINTS)}\n\n{"id": `, /^f, line 3: this is not JSON/],
    ['{"id": 1, "mode": "walk", "path": []}', /^f, line 1: there is no column for the points.*--coordinates-column/],
    [JSON.stringify({ coordinates: POINTS }), /^f, line 1: there is no column for the class.*--label-column/],
    [record([1, 2]), /^f, line 1: the points must be an array/],
    [record(POINTS.map((point) => point.slice(0, 2))), /no point has a readable time/],
    [GPX.slice(0, -20), /^f, line 3: this is not well-formed XML/],
    ['<kml></kml>', /<kml>, not GPX/],
    ['', /^f: the file is empty/],
  ])('refuses bad input with its place and cause: %#', async (content, message) => {
    await expect(bench.read('f', content)).rejects.toThrow(message);
  });

  it('makes a trace of each GeoLife label that covers 20 points, across recordings', async () => {
    const line = (second) =>
      `39.9,${116 + second / 1e4},0,${second ? 100 : -777},0,2008-04-01,10:00:${String(second).padStart(2, '0')}`;
    const plt = (from) =>
      [
        'Geolife trajectory',
        'WGS 84',
        'Altitude is in Feet',
        'Reserved 3',
        '0,2',
        '0',
        ...Array.from({ length: 30 }, (_, at) => line(from + at)),
        '',
      ].join('\r\n');
    const labels = [
      [0, 39, 'bus'],
      [35, 59, 'walk'],
      [50, 55, 'taxi'],
    ].map(([from, to, mode]) => `2008/04/01 10:00:${from}\t2008/04/01 10:00:${to}\t${mode}`);
    const folder = folderWith({
      '010/labels.txt': ['Start Time\tEnd Time\tTransportation Mode', ...labels].join('\r\n'),
      '010/Trajectory/b.plt': plt(0),
      '010/Trajectory/a.plt': plt(30),
    });
    const {
      traces: [bundle, ...others],
    } = await uploadInputs(runParams, runParams.parse({ traces: [join(folder)] }), bench.context);
    const { traces, rows, notes } = await bench.read(bundle.name, await bench.artifacts.loadBytes(bundle));
    expect([others, rows.dropped, Object.values(notes)]).toEqual([[], { 'label covers under 20 points': 1 }, [2]]);
    expect(traces.map(({ id, label, group, points }) => [id, label, group, points.length / 4])).toEqual([
      ['010/2008-04-01T10:00:00', 'bus', '010', 40],
      ['010/2008-04-01T10:00:35', 'walk', '010', 25],
    ]);
    expect(traces[0].points.slice(0, 8)).toEqual([
      116,
      39.9,
      Number.NaN,
      Date.UTC(2008, 3, 1, 10),
      116.0001,
      39.9,
      30.48,
      Date.UTC(2008, 3, 1, 10, 0, 1),
    ]);
  });
});

describe('splitting traces', () => {
  it('keeps each group in one role, and fills every role', async () => {
    const { traces, partitions } = await bench.read('f', simulateTraces(9, 1));
    const split = await bench.split(partitions, { folds: 4 });
    const [{ roles }] = await bench.artifacts.load(PLAN, split.plan);
    const tested = (await bench.artifacts.load(TESTED, split.tests[0].only)).traces;
    expect(new Set(traces.map(({ group }, at) => `${group} ${roles[at]}`)).size).toBe(9);
    expect([...new Set(roles)].sort()).toEqual([-1, -2, 0, 1, 2, 3]);
    expect([...tested]).toEqual([...roles.keys()].filter((at) => roles[at] === -1));
  });

  it('merges classes in any letter case, and counts what it leaves out', async () => {
    const lines = simulateTraces(5, 1);
    const { traces, partitions } = await bench.read(
      'f',
      lines.replace('"car"', '"CAR"') + lines.split('\n').find((line) => line.includes('"walk"')),
    );
    const split = await bench.split(partitions, { classMap: ['Bus=car'], classes: ['walk', 'car'] });
    const others = traces.filter(({ label }) => ['bike', 'rail'].includes(label)).length;
    expect([split.classes, split.rows.dropped]).toMatchObject([
      ['walk', 'car'],
      { 'class not learnt': others, 'given twice': 1 },
    ]);
  });

  it('says what to do when there are too few groups', async () => {
    await expect(bench.split((await bench.read('f', simulateTraces(2, 1))).partitions)).rejects.toThrow(
      /2 groups.*--group-column/,
    );
  });
});
