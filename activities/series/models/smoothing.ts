// Exponential smoothing with a damped trend and up to two seasons (Hyndman and others 2008; Taylor 2003).
import { mean } from 'headrace/ml';
import { decompose, recompose, type Season, takeOut } from './decompose.ts';
import { lastOf, lineThrough, lowestOf, meanChange } from './history.ts';
import type { Seasons } from './setup.ts';
import { minimise } from './simplex.ts';

interface Form {
  /** Whether the seasons are factors, and the errors grow with the level. */
  multiplies: boolean;
  hasTrend: boolean;
  /** The first guess of each season's states. */
  seasons: Season[];
  /** The history without those seasons. */
  adjusted: Float64Array;
}

/** From this length on, the error of the last step is carried into the forecast, as far as errors have persisted before. */
const LONG_HISTORY = 200;
/** Akaike's own weights have 2 here. More lets forms that fit nearly as well share in the forecast. */
const TEMPERATURE = 10;

/** Fits each form that suits the history, and averages their forecasts by how likely each is. */
export function forecastSmoothing(history: Float64Array, seasons: Seasons, steps: number): Float64Array {
  const isPositive = lowestOf(history) > 0;
  // A long season has too few cycles to be smoothed, so it is taken out before and put back after.
  const all = decompose(history, seasons.long.length > 0 ? [...seasons.short, ...seasons.long] : [], isPositive);
  const slow = { ...all, seasons: all.seasons.filter(({ period }) => seasons.long.includes(period)) };
  const withoutSlow = history.slice();
  for (const season of slow.seasons) takeOut(season, withoutSlow, isPositive);
  const values = lastOf(withoutSlow, Math.max(300, 8 * Math.max(0, ...seasons.short)));
  if (values.length < 5 || !(meanChange(values, 1) > 0))
    return recompose(slow, new Float64Array(steps).fill(mean(lastOf(values, 2))));

  const fits = formsOf(values, seasons.short, isPositive).map((form) => fit(values, form, steps));
  const best = Math.min(...fits.map(({ criterion }) => criterion));
  const forecast = new Float64Array(steps);
  let total = 0;
  for (const { criterion, predicted } of fits) {
    const weight = Math.exp((best - criterion) / TEMPERATURE);
    if (!(weight > 0)) continue;
    total += weight;
    for (let step = 0; step < steps; step++) forecast[step] += weight * predicted[step];
  }
  return recompose(slow, total > 0 ? forecast.map((value) => value / total) : forecast.fill(values[values.length - 1]));
}

function formsOf(values: Float64Array, periods: number[], isPositive: boolean): Form[] {
  return (isPositive ? [false, true] : [false]).flatMap((multiplies) => {
    const { seasons, adjusted } = decompose(values, periods, multiplies);
    const evidence = Math.max(0, ...seasons.map((season) => season.evidence));
    const shapes = [
      ...(evidence > 1 ? [{ seasons, adjusted }] : []),
      ...(evidence < 6 ? [{ seasons: [], adjusted: values }] : []),
    ];
    return shapes.flatMap((shape) => [false, true].map((hasTrend) => ({ ...shape, multiplies, hasTrend })));
  });
}

const logistic = (value: number): number => 1 / (1 + Math.exp(-value));

/** Finds the form's most likely parameters. The criterion is Akaike's, corrected for a short history. */
function fit(values: Float64Array, form: Form, steps: number): { criterion: number; predicted: Float64Array } {
  const { hasTrend, seasons, adjusted } = form;
  const smoother = new Smoother(values, form);
  const opening = adjusted.subarray(0, 10);
  const line = hasTrend ? lineThrough(opening) : { intercept: mean(opening.subarray(0, 5)), slope: 0 };
  const [noise, drift] = [meanChange(adjusted, 1), lineThrough(adjusted).slope];
  const isLong = values.length >= LONG_HISTORY;

  // The point holds alpha, each gamma, beta and phi as logits, and then the first states, which a long history forgets.
  const start = [isLong ? -2 : -0.5, ...seasons.map(() => -2.5), ...(hasTrend ? [-3, 1] : [])];
  if (!isLong) start.push(0, ...(hasTrend ? [0] : []));
  const run = (point: Float64Array): number => {
    let next = 0;
    const alpha = logistic(point[next++]);
    const gamma1 = seasons.length > 0 ? (1 - alpha) * logistic(point[next++]) : 0;
    const gamma2 = seasons.length > 1 ? (1 - alpha - gamma1) * logistic(point[next++]) : 0;
    const beta = hasTrend ? alpha * 0.2 * logistic(point[next++]) : 0;
    const phi = hasTrend ? 0.8 + 0.19 * logistic(point[next++]) : 0;
    const level = line.intercept + (isLong ? 0 : noise * point[next++]);
    const trend = hasTrend ? drift + (isLong ? 0 : (noise / 5) * point[next++]) : 0;
    return smoother.run({ alpha, beta, phi, gamma1, gamma2, level, trend, persists: isLong });
  };
  const { point, value } = minimise(run, start, { reach: 1.5, tolerance: 0.2, evaluations: 30 * start.length });
  run(point);

  // Effects that are shrunk and smoothed use up only a share of their degrees of freedom.
  const effects = seasons.map(({ period, evidence }) => ((period - 1) * Math.max(0, 1 - 1 / evidence)) / 2);
  const parameters = start.length + 1 + effects.reduce((total, count) => total + count, 0);
  const penalty = (2 * parameters * values.length) / Math.max(1, values.length - parameters - 1);
  return { criterion: value + penalty, predicted: smoother.forecast(steps) };
}

interface Parameters {
  /** How much of an error goes into the level, the trend and each season. */
  alpha: number;
  beta: number;
  gamma1: number;
  gamma2: number;
  /** How much of the trend is left after a step. */
  phi: number;
  /** The first states. */
  level: number;
  trend: number;
  /** Whether errors may persist from one step to the next. */
  persists: boolean;
}

/** Runs the recursions over a history, and keeps the last states. A season that is absent has one neutral state. */
class Smoother {
  private readonly values: Float64Array;
  private readonly multiplies: boolean;
  private readonly guesses: Float64Array[];
  private readonly states: Float64Array[];
  private last = { level: 0, trend: 0, phi: 0, error: 0, persistence: 0 };

  constructor(values: Float64Array, { multiplies, seasons }: Form) {
    this.values = values;
    this.multiplies = multiplies;
    this.guesses = [0, 1].map((at) => seasons[at]?.effects ?? Float64Array.of(multiplies ? 1 : 0));
    this.states = this.guesses.map((guess) => guess.slice());
  }

  /** Answers with minus twice the log-likelihood, up to a constant. */
  run({ alpha, beta, phi, gamma1, gamma2, level, trend, persists }: Parameters): number {
    const { values, multiplies } = this;
    const [first, second] = this.states;
    first.set(this.guesses[0]);
    second.set(this.guesses[1]);
    let squares = 0;
    let products = 0;
    let previous = 0;
    // The product of the fitted values is moved into its log before it can overflow.
    let product = 1;
    let logProduct = 0;
    for (let at = 0, i = 0, j = 0; at < values.length; at++) {
      trend *= phi;
      level += trend;
      let error: number;
      if (multiplies) {
        const fitted = level * first[i] * second[j];
        if (!(fitted > 0)) return Number.POSITIVE_INFINITY;
        error = values[at] / fitted - 1;
        trend += beta * level * error;
        level *= 1 + alpha * error;
        first[i] *= 1 + gamma1 * error;
        second[j] *= 1 + gamma2 * error;
        product *= fitted;
        if (product > 1e200 || product < 1e-200) {
          logProduct += Math.log(product);
          product = 1;
        }
      } else {
        error = values[at] - level - first[i] - second[j];
        trend += beta * error;
        level += alpha * error;
        first[i] += gamma1 * error;
        second[j] += gamma2 * error;
      }
      squares += error * error;
      products += error * previous;
      previous = error;
      if (++i === first.length) i = 0;
      if (++j === second.length) j = 0;
    }
    const persistence = persists && products > 0 ? products / squares : 0;
    this.last = { level, trend, phi, error: previous, persistence };
    const unexplained = Math.max(Number.MIN_VALUE, squares * (1 - persistence ** 2));
    return values.length * Math.log(unexplained) + 2 * (logProduct + Math.log(product));
  }

  forecast(steps: number): Float64Array {
    const [first, second] = this.states;
    const { phi, persistence } = this.last;
    let { level, trend, error } = this.last;
    const predicted = new Float64Array(steps);
    for (let step = 0, at = this.values.length; step < steps; step++, at++) {
      trend *= phi;
      level += trend;
      error *= persistence;
      const [one, other] = [first[at % first.length], second[at % second.length]];
      predicted[step] = this.multiplies ? level * one * other * (1 + error) : level + one + other + error;
    }
    return predicted;
  }
}
