import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { WEATHER, weatherOn } from '../../activities/taxi/sources/weather-days.ts';
import { json } from '../support/cli.ts';
import { describeRealData, folderWith, readCsv } from '../support/files.ts';
import { taxiBench } from './bench.ts';
import { hourOf } from './city.ts';

describeRealData('taxi on real data', 'taxi', (data) => {
  const filesIn = (...folders) =>
    folders.flatMap((folder) => readdirSync(join(data, folder)).map((name) => join(data, folder, name)));

  it('forecasts Uber’s June 2014', async () => {
    const result = await json(folderWith(), [
      'run',
      'taxi',
      '--trips',
      join(data, 'uber-2014'),
      '--test-from',
      '2014-06-01',
    ]);
    const rows = readCsv(result.files.predictions);
    expect([result.rows.read, rows.length]).toEqual([1_880_795, 88 * 720]);
    expect(rows.find(({ district, hour }) => district === '40.76,-73.98' && hour === '2014-06-12 18:00').actual).toBe(
      '180',
    );
    expect(result.metrics.baseline.rmse).toBeCloseTo(7.376, 3);
    expect(result.metrics.forest.rmse).toBeLessThan(5.6);
    expect(result.metrics[result.best].rmse).toBeLessThan(4.88);
    expect(result.details.intervalCoverage).toBeGreaterThan(0.75);
    expect(result.details.intervalCoverage).toBeLessThan(0.88);
  });

  it('reads every era of TLC’s files into zones, and joins them', async () => {
    const { run, steps, fileAt, clean, join: joinFiles } = await taxiBench();
    const zones = await run(steps.zones, { files: [await fileAt(join(data, 'zones/taxi_zones.geojson.gz'))] });
    const cleaned = [];
    for (const path of filesIn('tlc-csv-heads', 'tlc-parquet', 'tlc-other'))
      cleaned.push(await clean(await fileAt(path), { zones }));
    for (const { name, rows } of cleaned)
      expect(Object.keys(rows.dropped).join(), name).not.toMatch(/readable|more cells/);
    // That sample's location column is empty throughout.
    expect(cleaned.filter(({ rows }) => rows.kept === 0).map(({ name }) => name)).toEqual([
      'fhv_tripdata_2015-02_sample.csv',
    ]);
    expect(cleaned.find(({ name }) => name === 'green_tripdata_2013-08.csv').rows).toEqual({
      read: 98,
      kept: 2,
      dropped: { 'no place': 92, 'outside the area': 4 },
    });
    const { table } = await joinFiles({ cleaned, zones }, { minPickups: 0.5 });
    expect(table.layout.districts.find(({ id }) => id === '74')).toMatchObject({
      name: 'East Harlem North',
      neighbours: expect.arrayContaining(['75']),
    });
  });

  it('finds the 58 stray dates in thirteen months of green taxis', async () => {
    const { fileAt, clean, join: joinFiles } = await taxiBench();
    const cleaned = [];
    for (const path of filesIn('green-2020-2021-spark')) cleaned.push(await clean(await fileAt(path)));
    const { rows, table } = await joinFiles({ cleaned });
    expect([rows.read, rows.dropped['stray date'], table.hours]).toEqual([976_101, 58, 395 * 24]);
  });

  it('reads the same day in Central Park from every form of NOAA’s data', async () => {
    const { run, steps, fileAt, artifacts } = await taxiBench();
    for (const path of filesIn('weather').filter((name) => /central_park|94728/.test(name))) {
      const weather = await artifacts.load(
        WEATHER,
        await run(steps.weather, { files: [await fileAt(path)], stations: [] }),
      );
      const [rain, low, high] = [0, 1, 2].map((element) =>
        weatherOn(weather, hourOf('2014-04-30 00:00') / 24, element),
      );
      expect([rain, low, high], path).toEqual([
        expect.closeTo(126.2, 0),
        expect.closeTo(5, 0),
        expect.closeTo(11.1, 0),
      ]);
    }
  });
});
