import { mae, rmse } from '../ml/metrics.ts';

/** A model's answer for one row. */
export interface Prediction {
  /** A number, or the likeliest class. */
  predicted: number | string;
  /** For classes: the probability of each. */
  probabilities?: Record<string, number>;
}

/** A way to score predictions. The gate decides by a model's measure. */
export interface Measure {
  /** Its key in the result's `metrics`. */
  name: string;
  better: 'lower' | 'higher';
  score(actual: (number | string)[], predictions: Prediction[]): number;
}

/** Keeps one sure and wrong answer from making the log loss infinite. */
const LEAST_PROBABILITY = 1e-15;

const numbersOf = (predictions: Prediction[]): number[] => predictions.map(({ predicted }) => Number(predicted));

function meanOf(actual: (number | string)[], scoreRow: (value: string, row: number) => number): number {
  return actual.reduce<number>((sum, value, row) => sum + scoreRow(String(value), row), 0) / actual.length;
}

/** The usual measures: `rmse` and `mae` for numbers, and `logLoss` and `accuracy` for classes. */
export const measures: Record<'rmse' | 'mae' | 'logLoss' | 'accuracy', Measure> = {
  rmse: {
    name: 'rmse',
    better: 'lower',
    score: (actual, predictions) => rmse(actual.map(Number), numbersOf(predictions)),
  },
  mae: {
    name: 'mae',
    better: 'lower',
    score: (actual, predictions) => mae(actual.map(Number), numbersOf(predictions)),
  },
  logLoss: {
    name: 'logLoss',
    better: 'lower',
    score: (actual, predictions) =>
      meanOf(actual, (value, row) => {
        const { probabilities } = predictions[row];
        if (!probabilities) throw new TypeError('The measure logLoss needs probabilities in each prediction.');
        return -Math.log(Math.max(LEAST_PROBABILITY, Object.hasOwn(probabilities, value) ? probabilities[value] : 0));
      }),
  },
  accuracy: {
    name: 'accuracy',
    better: 'higher',
    score: (actual, predictions) =>
      meanOf(actual, (value, row) => Number(String(predictions[row].predicted) === value)),
  },
};
