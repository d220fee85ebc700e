import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Place } from '../../activities/temperature/kernels/place.ts';
import { walk } from '../../activities/temperature/kernels/walk.ts';
import { parseCsv } from '../support/files.ts';
import { PLAIN, temperatureBench } from './bench.ts';
import { dayOf, readingsCsv, STATIONS } from './network.ts';

const { read, train, artifacts, outcome, steps, text } = await temperatureBench();
const csv = readingsCsv('2017-01-01', '2020-01-01');
const { archive } = await read([csv]);
const SEASONAL = { km: 90, days: 10, hours: 1 };

/** The plain twin: every reading, every kernel, nothing binned or cut off. */
function plainMean(combine, widths, point, day, minute) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const km = ({ lat, lon }) => {
    const [a, b] = [radians(lat), radians(point.lat)];
    return (
      6378.137 *
      Math.acos(Math.min(1, Math.sin(a) * Math.sin(b) + Math.cos(a) * Math.cos(b) * Math.cos(radians(lon - point.lon))))
    );
  };
  const rows = csv
    .trim()
    .split('\n')
    .map((line) => line.split(';'))
    .filter(([, date]) => dayOf(date) < day);
  const logs = rows.map(([id, date, time]) => {
    const [days, hours] = [day - dayOf(date), Math.abs(+time.slice(0, 2) + time.slice(3, 5) / 60 - minute / 60)];
    const apart = widths.wrap ? Math.min(days % 365.25, 365.25 - (days % 365.25)) : days;
    const terms = [
      km(STATIONS[id - 1]) / widths.km,
      apart / widths.days,
      Math.min(hours, 24 - hours) / widths.hours,
    ].map((d) => -d * d);
    return combine === 'product'
      ? terms[0] + terms[1] + terms[2]
      : Math.log(terms.reduce((sum, term) => sum + Math.exp(term), 0));
  });
  const top = Math.max(...logs);
  const weights = logs.map((log) => Math.exp(log - top));
  return rows.reduce((sum, row, at) => sum + row[3] * weights[at], 0) / weights.reduce((a, b) => a + b);
}

it('agrees with the plain sums to 0.01 °C, near the stations and far from them', async () => {
  const point = fc.record({
    lat: fc.double({ min: 45, max: 68, noNaN: true }),
    lon: fc.double({ min: 10, max: 20, noNaN: true }),
  });
  const day = fc.integer({ min: dayOf('2017-01-20'), max: dayOf('2020-06-01') });
  await fc.assert(
    fc.asyncProperty(fc.oneof(point, fc.constantFrom(...STATIONS)), day, fc.nat(1439), async (at, day, minute) => {
      const history = await walk(
        archive,
        { widths: { plain: PLAIN, seasonal: SEASONAL }, days: { from: day, to: day } },
        artifacts,
      );
      const place = new Place(at, history.places.sites);
      const errors = [
        history.totals.sum(place, day, minute, PLAIN) - plainMean('sum', PLAIN, at, day, minute),
        history.products(day, [{ place, minute }])[0] - plainMean('product', PLAIN, at, day, minute),
      ];
      // A season with no reading near it rests on the kernel's far tail, where binning is not claimed to be exact.
      if (day > dayOf('2018-02-01')) {
        errors.push(
          history.normals(day, [{ place, minute }])[0].seasonal -
            plainMean('product', { ...SEASONAL, wrap: true }, at, day, minute),
        );
      }
      for (const error of errors) expect(Math.abs(error)).toBeLessThan(0.01);
    }),
    { seed: 1, numRuns: 60 },
  );
});

it('moves no forecast up to a day when all readings from that day on change', async () => {
  const cutoff = '2019-09-10';
  const warmer = await read([readingsCsv('2017-01-01', '2020-01-01', (day) => (day >= dayOf(cutoff) ? 8 : 0))]);
  const [before, after] = [await train(archive, '2019-07-01'), await train(warmer.archive, '2019-07-01')];
  const forecasts = ({ rows }, wanted) =>
    rows.filter(({ time }) => wanted(time.slice(0, 10))).map(({ actual: _, ...row }) => row);
  expect(forecasts(after, (date) => date <= cutoff)).toEqual(forecasts(before, (date) => date <= cutoff));
  expect(forecasts(after, (date) => date === '2019-09-11')).not.toEqual(
    forecasts(before, (date) => date === '2019-09-11'),
  );
});

describe('a trained model', async () => {
  const { model, rows, metrics } = await train(archive, '2019-07-01');
  const predict = async (asked) => {
    const result = await outcome(steps.predict, { archive, model, hours: [6, 12, 24], ...STATIONS[0], ...asked });
    return { ...result, rows: parseCsv(await text(result.predictions)) };
  };

  it('has metrics that follow from its rows, with the month and hour’s mean as the baseline', () => {
    for (const name in metrics) {
      expect(metrics[name].mae).toBeCloseTo(
        rows.reduce((sum, row) => sum + Math.abs(row.actual - row[name]), 0) / rows.length,
        9,
      );
    }
    const row = rows.find(({ time }) => /^2019-08-1. 12:00/.test(time));
    const earlier = csv
      .split('\n')
      .map((line) => line.split(';'))
      .filter(([, date, time]) => /-08-/.test(date) && time.startsWith('12') && date < row.time.slice(0, 10));
    expect(+row.baseline).toBeCloseTo(earlier.reduce((sum, cells) => sum + +cells[3], 0) / earlier.length, 3);
  });

  it('predicts for a station what the evaluation did, from the days before alone', async () => {
    const row = rows.find(({ station, time }) => station === '1' && /^2019-10-.. 12:00/.test(time));
    const [, noon] = (await predict({ date: row.time.slice(0, 10) })).rows;
    expect([noon.time, noon.time_zone, noon.sum]).toEqual([row.time, 'UTC', row.sum]);
    expect(+noon.anomaly).toBeCloseTo(+row.anomaly, 1);
  });

  it('reads the day and its hours on a zone’s clock, and is colder higher up', async () => {
    const local = await predict({ date: '2020-01-02', timeZone: 'Europe/Stockholm', hours: [13, 24] });
    const [utc, high] = [await predict({ date: '2020-01-02' }), await predict({ date: '2020-01-02', elevation: 1090 })];
    expect(local.rows.map(({ time, time_zone }) => `${time} ${time_zone}`)).toEqual([
      '2020-01-02 13:00 Europe/Stockholm',
      '2020-01-03 00:00 Europe/Stockholm',
    ]);
    expect(local.rows[0].predicted).toBe(utc.rows[1].predicted);
    expect(utc.rows[1].anomaly - high.rows[1].anomaly).toBeGreaterThan(4);
  });

  it('widens its interval and warns as the readings grow old', async () => {
    const [next, later] = [await predict({}), await predict({ date: '2020-01-25' })];
    expect([next.details.date, next.warnings, later.warnings]).toEqual([
      '2020-01-01',
      [],
      [expect.stringContaining('25 days earlier')],
    ]);
    expect(later.rows[0].high - later.rows[0].low).toBeGreaterThan(1.3 * (next.rows[0].high - next.rows[0].low));
  });

  it('warns of a far place with the distance, and of swapped coordinates, and still gives numbers', async () => {
    const { warnings, rows: far } = await predict({ lat: 15.1, lon: 58.4 });
    expect(warnings).toEqual([expect.stringMatching(/is [\d,]+ km away.*swapped\? --lat 58.4 --lon 15.1/)]);
    expect(
      Object.values(far[0])
        .slice(2)
        .every((cell) => cell !== '' && Math.abs(cell) < 40),
    ).toBe(true);
    await expect(predict({ date: '2016-01-01' })).rejects.toThrow('no reading before that day');
  });
});
