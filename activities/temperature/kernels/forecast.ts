import { calendar, round4 } from 'headrace/pipeline';
import { DAY_MINUTES } from '../sources/readings.ts';
import { SCALES } from './anomalies.ts';
import type { History, Normal, Target } from './history.ts';
import type { Place } from './place.ts';

export const MODELS = ['anomaly', 'seasonal', 'product', 'sum', 'baseline'] as const;

export type ModelName = (typeof MODELS)[number];

export type Forecast = Record<ModelName | 'low' | 'high', number>;

/** All that is fitted. The readings themselves are the rest of the model. */
export interface Fitted {
  widths: History['widths'];
  /** The anomaly model's correction to the normal: an intercept, and a weight for each of `anomalyTerms`. */
  intercept: number;
  weights: number[];
  /** Per month: the 10% and 90% quantiles of the error on the next day, and of the normal alone. */
  errors: { nextDay: [number, number]; normal: [number, number] }[];
}

export const TERM_COUNT = 2 * SCALES.length + 1;

/** Each scale's mean, as it is and as it counts late in the day; and the place's height above the readings. */
export function anomalyTerms(history: History, day: number, targets: Target[], normals: Normal[]): number[][] {
  const left = history.anomalies.persistence(day);
  const byPlace = new Map<Place, number[]>();
  return targets.map(({ place, minute }, at) => {
    const means = byPlace.get(place) ?? history.anomalies.meansAt(place).map((mean) => mean * left);
    byPlace.set(place, means);
    const late = Math.sqrt(minute / DAY_MINUTES) - 0.5;
    return [...means, ...means.map((mean) => mean * late), normals[at].rise / 100];
  });
}

/** Every model's forecast for targets on one day. A target's minute may be 1,440, the midnight that ends the day. */
export function forecastDay(
  history: History,
  fitted: Fitted,
  day: number,
  given: Target[],
  known?: Normal[],
): Forecast[] {
  const targets = given.map(({ place, minute }) => ({ place, minute: minute % DAY_MINUTES }));
  const normals = known ?? history.normals(day, targets);
  const [products, terms] = [history.products(day, targets), anomalyTerms(history, day, given, normals)];
  const { nextDay, normal } = fitted.errors[calendar.monthOf(day)];
  // As the anomaly fades, the error grows from the next day's to the normal's own.
  const left = history.anomalies.persistence(day) ** 2;
  const [below, above] = [0, 1].map((end) => left * nextDay[end] + (1 - left) * normal[end]);
  return targets.map(({ place, minute }, at) => {
    const anomaly = terms[at].reduce(
      (sum, term, index) => sum + term * fitted.weights[index],
      normals[at].normal + fitted.intercept,
    );
    return {
      anomaly: round4(anomaly),
      seasonal: round4(normals[at].seasonal),
      product: round4(products[at]),
      sum: round4(history.totals.sum(place, day, minute, history.widths.plain)),
      baseline: round4(history.totals.baseline(day, minute)),
      low: round4(anomaly + below),
      high: round4(anomaly + above),
    };
  });
}
