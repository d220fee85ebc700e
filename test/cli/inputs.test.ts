import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { pipelines } from '../../activities/pipelines.ts';
import { parseParams } from '../../lib/pipeline/parse-params.ts';
import { rowsOfCsv, workbook } from '../read/files.ts';
import { json, refusal } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { hourOf, textOf } from '../taxi/city.ts';

const hourly = (header, line) =>
  [header, ...Array.from({ length: 960 }, (_, at) => `${textOf(hourOf('2023-04-01 00:00') + at)},${line(at)}`)].join(
    '\n',
  );

it.each([
  ['taxi', { trips: 'a', countColumn: 'n' }, '--count-column has no effect without --counts.'],
  ['taxi', { trips: 'a', weatherUnits: 'metric' }, '--weather-units has no effect without --weather.'],
  ['temperature', { timeZone: 'UTC' }, '--time-zone has no effect without --readings.'],
  ['air', { site: 'a' }, '--site has no effect without --pm25 or --location-ids.'],
  ['traces', { latColumn: 'y' }, '--lat-column has no effect without --traces or --test-traces.'],
  ['vectors', { sheet: '1' }, '--sheet has no effect without --data or --train or --queries.'],
  ['taxi', { name: 'Köln' }, 'A–Z, a–z, 0–9, - and _, with no accents'],
])('run %s refuses %j', async (pipeline, given, message) => {
  await expect(
    parseParams(
      pipelines.find(({ name }) => name === pipeline),
      'run',
      given,
    ),
  ).rejects.toThrow(message);
});

it('reports a store or an output folder that cannot be written, before any work', async () => {
  const folder = folderWith({ out: 'a file' });
  expect(await refusal(folder, ['run', 'taxi'], { HEADRACE_STORE: 'out/store' })).toMatch(
    /store .* cannot be written, as .*out is a file.*HEADRACE_STORE/,
  );
  expect(await refusal(folder, ['run', 'taxi'])).toMatch(/out is a file. Give another with --out/);
  expect(await refusal(folder, ['run', 'vectors', '--out', 'x', '--model-pkl', 'out/m.pkl'])).toMatch(
    /out\/m.pkl: it cannot be written/,
  );
  expect(existsSync(join(folder, '.headrace'))).toBe(false);
});

it('ends a run whose flag no file can use', async () => {
  const folder = folderWith({ 'a.csv': hourly('time,pm25', () => 5.5) });
  expect(await refusal(folder, ['run', 'air', '--pm25', 'a.csv', '--site', 'North'])).toMatch(
    /--site has no effect: a.csv has no column of sites/,
  );
});

it('reads the chosen sheet, and newer readings by the units and the zone of training', async () => {
  const readings = (shift) =>
    hourly(
      'time,lat,lon,temp',
      (at) => `41.9,-87.6,${Math.round(shift + 50 + 9 * Math.cos(((at - 15) * Math.PI) / 12))}`,
    );
  const folder = folderWith({
    'a.xlsx': workbook({ Old: rowsOfCsv(readings(-40)), New: rowsOfCsv(readings(0)) }),
    'b.csv': readings(0).replaceAll('2023-', '2024-'),
  });
  await json(folder, [
    'run',
    'temperature',
    '--readings',
    'a.xlsx',
    '--sheet',
    'new',
    '--units',
    'fahrenheit',
    '--time-zone',
    'America/Chicago',
  ]);
  const place = ['--lat', '41.9', '--lon', '-87.6', '--time-zone', 'America/Chicago', '--hours', '3,15'];
  const { preview } = await json(folder, ['predict', 'temperature', '--model', '1', '--readings', 'b.csv', ...place]);
  expect(preview.rows.map(([time, value]) => [time, Math.round(value)])).toEqual([
    ['2024-05-11 03:00', 5],
    ['2024-05-11 15:00', 15],
  ]);
});
