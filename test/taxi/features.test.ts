import { describe, expect, it } from 'vitest';
import { countColumns } from '../../activities/taxi/features/counts.ts';
import { ratioColumns } from '../../activities/taxi/features/ratios.ts';
import { parseCsv } from '../support/files.ts';
import { momentAt, taxiBench, viewsOf } from './bench.ts';
import { CELLS, HOUR, hourOf, textOf, tripsCsv } from './city.ts';

const { clean, join, train, run, outcome, steps, text } = await taxiBench();

describe('the fast features equal a plain version, computed from the trips', async () => {
  const csv = tripsCsv('2014-05-05 00:00', '2014-06-09 00:00');
  const trips = parseCsv(csv);
  const first = hourOf('2014-05-05 00:00');
  const { table } = await join({ cleaned: [await clean(csv)] });
  const [view] = await viewsOf(table);
  const featuresAt = (moment) => {
    const columns = [...countColumns(view, moment, { oneHot: false }), ...ratioColumns(view, moment).linear];
    return Object.fromEntries(columns.map(({ name, values }) => [name, values[0]]));
  };

  const places = { district: [CELLS[0]], neighbours: [CELLS[1], CELLS[2]], city: CELLS };
  const events = {
    pickups: trips.map((trip) => [Math.floor(hourOf(trip.pickup_time)), `${trip.lat},${trip.lon}`]),
    dropoffs: trips.map((trip) => [Math.floor(hourOf(trip.dropoff_time)), `${trip.dropoff_lat},${trip.dropoff_lon}`]),
  };
  const counted = (what, where, last, width = 1) =>
    events[what].filter(([hour, cell]) => hour <= last && hour > last - width && places[where].includes(cell)).length;

  const isWeekend = (hour) => [0, 6].includes(new Date((hour - 5) * HOUR).getUTCDay());
  const decayed = (where, hour, period, decay, weigh) => {
    let [sum, weight] = [0, 0];
    for (let back = 1; hour - back * period >= first; back++) {
      const earlier = hour - back * period;
      const share = decay ** (back - 1) * (textOf(earlier).startsWith('2014-05-26') ? 0.2 : 1) * weigh(earlier);
      sum += share * counted('pickups', where, earlier);
      weight += share;
    }
    return { sum, weight };
  };
  const daily = (where, hour) => {
    const { sum, weight } = decayed(where, hour, 24, 0.93, (earlier) =>
      isWeekend(earlier) === isWeekend(hour) ? 1 : 0.02,
    );
    return sum / weight;
  };
  const profile = (where, hour) => {
    const prior =
      where === 'city' ? daily(where, hour) : (profile('city', hour) * daily(where, hour)) / daily('city', hour);
    const weeks = where === 'city' ? 0.6 : 0.3 + 4 / (1 + prior / 10);
    const { sum, weight } = decayed(where, hour, 168, 0.92, () => 1);
    return (sum + weeks * prior) / (weight + weeks);
  };

  it.each([
    ['2014-05-07 03:00', 1, { hour: 3, 'day of week': 2, 'day of year': 127, holiday: 0 }],
    ['2014-05-26 18:00', 1, { hour: 18, 'day of week': 0, 'day of year': 146, holiday: 1 }],
    ['2014-06-02 04:00', 24, { hour: 4, 'day of week': 0, 'day of year': 153, holiday: 0 }],
    ['2014-06-08 23:00', 3, { hour: 23, 'day of week': 6, 'day of year': 159, holiday: 0 }],
  ])('at %s, %d h ahead', (time, lead, calendar) => {
    const [hour, cutoff] = [hourOf(time), hourOf(time) - lead];
    const expected = { ...calendar, 'weekly profile': profile('district', hour) };
    for (const what in events) {
      for (const where in places)
        for (const width of [1, 4]) expected[`${what}, ${where}, ${width} h`] = counted(what, where, cutoff, width);
    }
    const due = [0, 1, 2, 3].reduce((sum, back) => sum + profile('district', cutoff - back), 0);
    expected['weekly profile × district, 4 h'] =
      (profile('district', hour) * (counted('pickups', 'district', cutoff, 4) + 5)) / (due + 5);
    expected['daily mean ÷ profile'] = Math.log((daily('district', hour) + 0.5) / (profile('district', hour) + 0.5));
    for (const [name, value] of Object.entries(expected))
      expect(featuresAt(momentAt(hour - first, cutoff - first))[name], name).toBeCloseTo(value, 8);
  });
});

describe.each([
  [1, '2014-06-05 13:00'],
  [24, '2014-06-05 13:00'],
  [24, '2014-05-31 05:00'],
  [30, '2014-06-03 00:00'],
  [168, '2014-05-28 07:00'],
])('at a horizon of %d, when all counts after %s change', (horizon, time) => {
  it('no prediction moves until that many hours later, and then they do', async () => {
    const cutoff = hourOf(time);
    const predictions = async (factor) => {
      const csv = tripsCsv('2014-04-21 00:00', '2014-06-09 00:00', (hour) => (hour > cutoff ? factor : 1));
      const { rows } = await train({ cleaned: [await clean(csv)] }, { horizon, testFrom: '2014-06-01' });
      return rows.map(({ actual: _, ...row }) => row);
    };
    const [before, after] = [await predictions(1), await predictions(3)];
    const within = (rows, from, to) =>
      rows.filter(({ hour }) => hourOf(hour) - cutoff > from && hourOf(hour) - cutoff <= to);
    expect(within(before, -1e9, horizon).length).toBeGreaterThan(0);
    expect(within(after, -1e9, horizon)).toEqual(within(before, -1e9, horizon));
    expect(within(after, horizon, horizon + 1)).not.toEqual(within(before, horizon, horizon + 1));
  });
});

describe('a trained model', async () => {
  const until = async (end) => ({ cleaned: [await clean(tripsCsv('2014-05-01 00:00', end))] });
  const all = await until('2014-06-09 00:00');
  const { model, rows, best } = await train(all, { testFrom: '2014-06-01' });
  const predict = async (inputs) =>
    parseCsv(await text((await outcome(steps.predict, { model, ...inputs })).predictions));

  it('predicts each of the next 24 hours, inside its interval', async () => {
    const next = await predict({ cleaned: [] });
    expect([next.length, next[0].hour, next[23].hour]).toEqual([4 * 24, '2014-06-09 00:00', '2014-06-09 23:00']);
    expect(next.filter((row) => !(+row.low <= +row.predicted && +row.predicted <= +row.high))).toEqual([]);
  });

  it('predicts from given trips exactly what the evaluation predicted for that hour', async () => {
    const next = (await predict(await until('2014-06-04 00:00'))).filter(({ hour }) => hour === '2014-06-04 00:00');
    expect(next.map((row) => row.predicted)).toEqual(
      rows.filter(({ hour }) => hour === '2014-06-04 00:00').map((row) => row[best]),
    );
  });

  it('is compared with another only on hours that neither was trained on, and not across horizons', async () => {
    const later = await train(all, { testFrom: '2014-06-05', models: ['linear'] });
    const comparison = await run(steps.compare, { ...all, candidate: model, current: later.model });
    expect(comparison).toMatchObject({ rows: 4 * 4 * 24, current: expect.closeTo(later.metrics.linear.rmse, 8) });
    const distant = await train(all, { horizon: 24, models: ['linear'] });
    expect(await run(steps.compare, { ...all, candidate: model, current: distant.model })).toEqual({
      incomparable: 'its horizon is 24 h',
    });
  });
});
