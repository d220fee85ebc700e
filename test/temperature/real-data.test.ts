import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Place } from '../../activities/temperature/kernels/place.ts';
import { walk } from '../../activities/temperature/kernels/walk.ts';
import { describeRealData } from '../support/files.ts';
import { temperatureBench } from './bench.ts';
import { DAY, dayOf } from './network.ts';

describeRealData('temperature on real data', 'temperature', (data) => {
  const open = async (readings, stations = undefined) => {
    const bench = await temperatureBench();
    const at = (path) => bench.fileAt(join(data, path));
    return { ...bench, ...(await bench.read([await at(readings)], stations ? [await at(stations)] : [])) };
  };
  const course = () => open('liu-ml-course/temps50k.csv.gz', 'liu-ml-course/stations.csv.gz');

  it('reproduces the 22 published values for Tyrislöt', async () => {
    const { archive, artifacts } = await course();
    const plain = { km: 100 * Math.SQRT2, days: 11 * Math.SQRT2, hours: 1.15 * Math.SQRT2, wrap: true };
    const day = dayOf('1990-01-29');
    const history = await walk(
      archive,
      { widths: { plain, seasonal: plain }, days: { from: day, to: day } },
      artifacts,
    );
    const place = new Place({ lat: 58.32633, lon: 16.89461 }, history.places.sites);
    const rows = readFileSync(join(data, 'published-outputs/temps50k-tyrislot-1990-01-29.tsv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    expect(rows).toHaveLength(11);
    for (const [hour, sum, product] of rows.map((row) => row.split('\t').map(Number))) {
      const minute = (hour % 24) * 60;
      expect(Math.abs(history.totals.sum(place, day, minute, plain) - sum)).toBeLessThan(1e-5);
      expect(Math.abs(history.products(day, [{ place, minute }])[0] - product)).toBeLessThan(1e-5);
    }
  });

  it('forecasts the course’s readings from 2010 on', async () => {
    const { archive, train } = await course();
    const { metrics, best, details } = await train(archive, '2010-01-01');
    expect([details.testRows, metrics.sum.rmse, metrics.product.rmse]).toEqual([
      8977,
      expect.closeTo(9.32, 1.7),
      expect.closeTo(5.37, 1.7),
    ]);
    expect(metrics[best].rmse).toBeLessThan(3.95);
    expect(details.intervalCoverage).toBeCloseTo(0.8, 1);
  });

  it('beats the same hour yesterday at Falsterbo A', async () => {
    const { archive, train } = await open('smhi-metobs/smhi-opendata_1_52240_20200905_163726.csv.gz');
    const { rows, best } = await train(archive, undefined);
    const byTime = new Map(rows.map((row) => [Date.parse(`${row.time}Z`), row]));
    const pairs = [...byTime]
      .filter(([time]) => byTime.has(time - DAY))
      .map(([time, row]) => [row, byTime.get(time - DAY).actual]);
    const squares = (guess) => pairs.reduce((sum, pair) => sum + (pair[0].actual - guess(pair)) ** 2, 0);
    expect(squares(([row]) => row[best])).toBeLessThan(squares(([, yesterday]) => yesterday));
  });

  it.each(['small', 'tiny', 'sample'])('reads every row of the Spark course’s %s file', async (name) => {
    const { cleaned } = await open(
      `liu-spark-course/temperature-readings-${name}.csv.gz`,
      'liu-spark-course/stations.csv.gz',
    );
    expect(cleaned[0].rows.kept).toBe(cleaned[0].rows.read);
  });
});
