import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitIntervals, intervalsOf } from '../../activities/series/backtests/intervals.ts';
import { planBacktests, planTest } from '../../activities/series/backtests/plan.ts';
import { combine, describeWeights, fitWeights } from '../../activities/series/backtests/weights.ts';
import { Calendar } from '../../activities/series/models/calendar.ts';
import { decompose } from '../../activities/series/models/decompose.ts';
import { layoutOf, Origin } from '../../activities/series/models/features.ts';
import { fillGaps } from '../../activities/series/models/history.ts';
import { forecastMembers, MEMBERS } from '../../activities/series/models/members.ts';
import { findSeasons } from '../../activities/series/models/seasons.ts';
import { forecastIntermittent, forecastSeasonalNaive, forecastTheta } from '../../activities/series/models/simple.ts';
import { minimise } from '../../activities/series/models/simplex.ts';
import { forecastSmoothing } from '../../activities/series/models/smoothing.ts';
import { createRandom, normal } from '../../lib/ml/random.ts';

const SEEDED = { seed: 1, numRuns: 60 };
const NONE = { short: [], long: [] };
const [DAYS, HOURS, MONTHS] = [
  { unit: 'day', count: 1, anchor: 0 },
  { unit: 'minute', count: 60, anchor: 0 },
  { unit: 'month', count: 1, anchor: 0 },
];
const SETUP = { grid: DAYS, known: [], horizon: 9, seasons: { short: [7], long: [] }, season: 7, hasYears: false };

const each = (length: number, value: (at: number) => number) => Float64Array.from({ length }, (_, at) => value(at));
const wave = (at: number, period: number) => Math.sin((2 * Math.PI * at) / period);
const worstMiss = (forecast, truth) => Math.max(...forecast.map((value, at) => Math.abs(value / truth(at) - 1)));

describe('the models of one series', () => {
  it('repeats the last season, or the last value of a shorter history', () => {
    expect([...forecastSeasonalNaive(Float64Array.of(9, 1, 2, 3), 3, 4)]).toEqual([1, 2, 3, 1]);
    expect([...forecastSeasonalNaive(Float64Array.of(9, 1), 3, 2)]).toEqual([1, 1]);
  });

  it("goes on at half a line's slope with Theta", () => {
    const line = each(30, (at) => 10 + 2 * at);
    expect([...forecastTheta(line, NONE, 3)]).toEqual([69, 70, 71].map((value) => expect.closeTo(value, 9)));
  });

  it.each([
    [
      'a season that grows with the trend',
      96,
      { short: [12], long: [] },
      (at) => (100 + at) * (1 + 0.4 * wave(at, 12)),
    ],
    [
      'a day within a week',
      1000,
      { short: [24, 168], long: [] },
      (at) => 100 + 30 * wave(at, 24) + (at % 168 >= 120 ? 40 : 0),
    ],
    ['a year of weeks', 220, { short: [], long: [52] }, (at) => 100 + 40 * wave(at, 52)],
    ['a season of negative values', 70, { short: [7], long: [] }, (at) => -100 + 30 * wave(at, 7)],
  ])('smooths %s', (_, length, seasons, truth) => {
    const random = createRandom(1);
    const history = each(length, (at) => truth(at) + normal(random));
    expect(worstMiss(forecastSmoothing(history, seasons, 24), (step) => truth(length + step))).toBeLessThan(0.06);
  });

  it('keeps its seasons in bounds after a collapse, wherever the extended trend would cross zero', () => {
    for (let low = 1; low < 40; low += 0.25) {
      const history = each(240, (at) => (at < 216 ? 100 : low) * (1 + 0.3 * wave(at, 24)));
      const { seasons } = decompose(history, [24], true);
      expect(Math.max(...seasons[0].effects)).toBeLessThan(1.6);
    }
  });

  it('forecasts the mean of an intermittent demand, and not zero', () => {
    const rates = each(200, (seed) => {
      const random = createRandom(seed);
      const demand = each(60, () => (random() < 0.2 ? 5 : 0));
      return forecastIntermittent(demand, 1)[0];
    });
    expect(rates.reduce((sum, rate) => sum + rate) / 200).toBeCloseTo(1, 1);
  });

  it('bridges a short gap, and repeats the season in a long one', () => {
    expect([...fillGaps(Float64Array.of(1, Number.NaN, Number.NaN, 4), 1)]).toEqual([1, 2, 3, 4]);
    expect([...fillGaps(Float64Array.of(1, 5, 9, 2, Number.NaN, Number.NaN), 3)]).toEqual([1, 5, 9, 2, 5, 9]);
  });

  it("finds the minimum of Rosenbrock's function", () => {
    const valley = ([x, y]) => (1 - x) ** 2 + 100 * (y - x * x) ** 2;
    const { point } = minimise(valley, [-1.2, 1], { reach: 0.5, tolerance: 1e-12, evaluations: 1000 });
    expect([...point]).toEqual([expect.closeTo(1, 4), expect.closeTo(1, 4)]);
  });

  const histories = fc
    .tuple(
      fc.array(fc.oneof(fc.constant(0), fc.constant(Number.NaN), fc.integer({ min: 1, max: 1000 })), {
        maxLength: 80,
        size: 'max',
      }),
      fc.constantFrom(1e-30, 1, 1e30, -1),
    )
    .map(([values, unit]) => Float64Array.from([3, ...values], (value) => value * unit));
  const forecastsOf = (values) =>
    forecastMembers({ id: 'a', start: -5, values, known: [] }, { setup: SETUP, calendar: new Calendar(SETUP) }, 9);

  it('gives finite forecasts for any history, and no negative one where none was', () => {
    fc.assert(
      fc.property(histories, (values) => {
        const lowest = values[0] > 0 ? 0 : Number.NEGATIVE_INFINITY;
        for (const forecast of forecastsOf(values).members)
          expect(forecast.every((value) => Number.isFinite(value) && value >= lowest)).toBe(true);
      }),
      SEEDED,
    );
  });

  it.each([1e-30, 1e30])('gives the same forecast in units of %d', (unit) => {
    const random = createRandom(2);
    const values = each(90, (at) => (100 + at) * (1 + 0.3 * wave(at, 7) + 0.05 * normal(random)));
    const [plain, scaled] = [values, values.map((value) => value * unit)].map(
      (history) => forecastsOf(history).members,
    );
    for (const [member, forecast] of scaled.entries())
      expect(
        worstMiss(forecast, (step) => plain[member][step] * unit),
        MEMBERS[member],
      ).toBeLessThan(1e-6);
  });

  const week = (at: number) => 100 + 30 * wave(at, 7);
  const memberOf = (forecasts, name) => forecasts.members[MEMBERS.indexOf(name)];

  it.each([0, 3])('leaves out a spike %d steps before the end, but follows two high values', (back) => {
    const random = createRandom(3);
    const values = each(100, (at) => (at === 99 - back ? 10_000 : week(at) + normal(random)));
    const forecasts = forecastsOf(values);
    expect(forecasts.hadSpike).toBe(true);
    for (const name of ['baseline', 'smoothing', 'theta'])
      expect(worstMiss(memberOf(forecasts, name), (step) => week(100 + step))).toBeLessThan(0.05);
    expect(forecastsOf(values.fill(1000, 96)).hadSpike).toBe(false);
  });

  it('starts a series at its launch, and ends one that has stopped', () => {
    const launched = forecastsOf(each(100, (at) => (at < 75 ? 0 : week(at))));
    expect(launched.kind).toBe('regular');
    expect(worstMiss(memberOf(launched, 'theta'), (step) => week(100 + step))).toBeLessThan(0.02);
    const stopped = forecastsOf(each(100, (at) => (at < 75 ? week(at) : 0)));
    expect(Math.max(...stopped.members.flatMap((forecast) => [...forecast]))).toBe(0);
  });

  it('learns from 36 values that a promotion doubles them', () => {
    const random = createRandom(4);
    const promotion = Float32Array.from(each(40, () => Number(random() < 0.4)))
      .fill(1, 36, 38)
      .fill(0, 38);
    const values = each(36, (at) => 1000 * (1 + promotion[at]) * (1 + 0.03 * normal(random)));
    const setup = { ...SETUP, known: [{ name: 'promotion' }], seasons: NONE };
    const forecasts = forecastMembers(
      { start: 0, values, known: [promotion] },
      { setup, calendar: new Calendar(setup) },
      4,
    );
    expect(worstMiss(memberOf(forecasts, 'smoothing'), (step) => (step < 2 ? 2000 : 1000))).toBeLessThan(0.05);
  });

  it('writes every feature but the last, and none from a value after the origin', () => {
    const setup = { ...SETUP, known: [{ name: 'price' }], seasons: { short: [7], long: [365] } };
    const layout = layoutOf(setup);
    const rowWith = (later: number) => {
      const values = each(900, (at) => (at < 800 ? 50 + at / 9 + 10 * wave(at, 7) : later));
      const series = { start: 0, values, known: [Float32Array.from(values, (_, at) => at % 5)] };
      const row = new Float32Array(layout.columns + 1).fill(777);
      new Origin(series, values.subarray(0, 800), layout, new Calendar(setup), 9).write(8, row);
      return [...row];
    };
    expect(rowWith(0).indexOf(777)).toBe(layout.columns - 1);
    expect(rowWith(0)).toEqual(rowWith(1e6));
  });
});

describe('finding the seasons', () => {
  const noisy = (count, length, value) =>
    Array.from({ length: count }, (_, seed) => {
      const random = createRandom(seed, 'seasons');
      return each(length, (at) => 100 + value(at) + 3 * normal(random));
    });
  const walks = Array.from({ length: 40 }, (_, seed) => {
    const random = createRandom(seed);
    let level = 100;
    return each(120, () => (level += normal(random)));
  });

  it.each([
    [
      'the day and the week',
      HOURS,
      noisy(1, 1000, (at) => 9 * wave(at, 24) + (at % 168 < 48 ? 9 : 0)),
      [24, 168],
      [],
      24,
    ],
    ['the day alone', HOURS, noisy(1, 1000, (at) => 9 * wave(at, 24)), [24], [], 24],
    ['the week and the year', DAYS, noisy(3, 1100, (at) => 9 * wave(at, 7) + 9 * wave(at, 365)), [7], [365], 7],
    ['a year in a year and a half', MONTHS, noisy(1, 18, (at) => 30 * wave(at, 12)), [12], [], 12],
    ['a cycle that no calendar has', DAYS, noisy(3, 200, (at) => 9 * wave(at, 10)), [10], [], 10],
    ['none in noise', MONTHS, noisy(40, 60, () => 0), [], [], 12],
    ['none in random walks', MONTHS, walks, [], [], 12],
  ])('finds %s', (_, grid, histories, short, long, season) => {
    expect(findSeasons(histories, grid, [])).toEqual({ seasons: { short, long }, season });
  });

  it('takes a given season untested, and 1 for none', () => {
    const weekly = noisy(1, 100, (at) => 9 * wave(at, 7));
    expect(findSeasons(weekly, DAYS, [5])).toEqual({ seasons: { short: [5], long: [] }, season: 5 });
    expect(findSeasons(weekly, DAYS, [1])).toEqual({ seasons: NONE, season: 1 });
  });
});

it('plans backtests that leave history to fit on, and never reach the test window', () => {
  const whole = (min, max) => fc.integer({ min, max });
  fc.assert(
    fc.property(whole(1, 5000), whole(6, 3000), whole(1, 400), whole(1, 20), (series, length, horizon, count) => {
      const size = { series, cells: series * length, length };
      const test = planTest(size, horizon);
      const { folds } = planBacktests(size, { horizon, folds: count, test, keep: series % length });
      expect(folds.length).toBeGreaterThan(0);
      for (const { heldBack, origins, hidden } of folds) {
        expect([hidden, heldBack <= length - 2]).toEqual([test.heldBack, true]);
        expect(origins.every((origin) => origin > hidden && origin <= heldBack)).toBe(true);
      }
      expect(Math.max(...test.origins)).toBe(test.heldBack);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

describe('what the backtests settle', () => {
  const HORIZON = 8;
  const casesWith = (count, seed, { actual, forecast, ...traits }) => {
    const random = createRandom(seed);
    const plain = {
      kind: 'regular',
      floor: Number.NEGATIVE_INFINITY,
      isWhole: false,
      level: 100,
      length: 48,
      scale: 1,
    };
    return Array.from({ length: count }, () => ({
      ...{ ...plain, changes: [1, 1, 1, 1, 1], ...traits },
      actual: each(HORIZON, (step) => actual(step, random)),
      members: MEMBERS.map((name) => each(HORIZON, () => forecast(name, random))),
    }));
  };

  it('gives the weight to the model that is right', () => {
    const cases = casesWith(200, 1, {
      actual: (_, random) => 100 + normal(random),
      forecast: (name, random) => (name === 'theta' ? 100 : 105 + 3 * normal(random)),
    });
    const { regular } = describeWeights(fitWeights(cases, HORIZON, 1));
    expect(regular.theta).toBeGreaterThan(0.9);
    expect(Object.values(regular).reduce((sum, weight) => sum + weight)).toBeCloseTo(1, 9);
  });

  it('prefers the mean of an intermittent demand to a forecast of zero', () => {
    const cases = casesWith(400, 1, {
      ...{ kind: 'intermittent', floor: 0, scale: 2 },
      actual: (_, random) => (random() < 0.3 ? 5 : 0),
      forecast: (name) => (name === 'theta' ? 1.5 : 0),
    });
    expect(combine(cases[0], fitWeights(cases, HORIZON, 1))[3]).toBeGreaterThan(1.2);
  });

  it('gives an interval a width where no backtest had an error to learn from', () => {
    const cases = casesWith(50, 1, { changes: [0, 0, 0, 0, 0], level: 0, actual: () => 0, forecast: () => 0 });
    const intervals = fitIntervals(cases, fitWeights(cases, HORIZON, 1), HORIZON, [80]);
    const [moving] = casesWith(1, 1, { changes: [5, 5, 5, 5, 5], actual: () => 0, forecast: () => 100 });
    const [{ low, high }] = intervalsOf(intervals, moving, new Float64Array(HORIZON).fill(100));
    expect([low[0], high[0]]).toEqual([expect.closeTo(95), expect.closeTo(105)]);
  });

  it("finds a random walk's intervals, which widen with the root of the horizon", () => {
    const cases = casesWith(3000, 1, {
      actual: (step, random) => Math.sqrt(step + 1) * normal(random),
      forecast: () => 0,
    });
    const intervals = fitIntervals(cases, fitWeights(cases, HORIZON, 1), HORIZON, [80, 95]);
    const [narrow, wide] = intervalsOf(intervals, cases[0], new Float64Array(HORIZON));
    // The normal distribution's quantiles at 0.9 and 0.975.
    const ratios = [
      narrow.high[0] / 1.2816,
      narrow.low[1] / -1.2816 / Math.SQRT2,
      wide.high[7] / 1.96 / Math.sqrt(7.5),
    ];
    expect(ratios).toEqual(ratios.map(() => expect.closeTo(1, 1)));
  });
});
