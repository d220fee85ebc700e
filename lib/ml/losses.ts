import { mean, quantile } from './statistics.ts';

type Values = ArrayLike<number>;

/**
 * What boosting minimises: `squared` gives the mean, `poisson` the mean of counts, `quantile` a quantile, and `huber` a
 * mean that outliers hardly move.
 */
export type LossName = 'squared' | 'poisson' | 'quantile' | 'huber';

/** `fitted` is always on the scale of `y`. Steps and the bias are on the log scale where the loss `multiplies`. */
export interface Loss {
  multiplies: boolean;
  /** The best constant correction of `fitted`. */
  bias(y: Values, fitted: Float64Array): number;
  /** Fills `cells`, rows × 4, with the gradient, the hessian and a count of 1. */
  derive(y: Values, fitted: Float64Array, cells: Float32Array): void;
  /** A leaf's correction, given the Newton step. */
  step(newton: number, rows: Uint32Array, y: Values, fitted: Float64Array): number;
  total(y: Values, fitted: Float64Array, weights?: Values): number;
}

/** A Newton step on the log scale overshoots badly where the fitted mean is far too low. */
const LONGEST_POISSON_STEP = 2;

export function createLoss(name: LossName, level = 0.5, deltas?: Values): Loss {
  if (name === 'huber') return huberLoss(deltas);
  return name === 'squared' ? SQUARED : name === 'poisson' ? POISSON : quantileLoss(level);
}

function totalOf(term: (y: number, fitted: number, row: number) => number): Loss['total'] {
  return (y, fitted, weights) => {
    let total = 0;
    for (let row = 0; row < fitted.length; row++) total += term(y[row], fitted[row], row) * (weights?.[row] ?? 1);
    return total;
  };
}

function setCell(cells: Float32Array, row: number, gradient: number, hessian: number): void {
  cells[row * 4] = gradient;
  cells[row * 4 + 1] = hessian;
  cells[row * 4 + 2] = 1;
}

const SQUARED: Loss = {
  multiplies: false,
  bias: (y, fitted) => mean(y) - mean(fitted),
  derive(y, fitted, cells) {
    for (let row = 0; row < fitted.length; row++) setCell(cells, row, fitted[row] - y[row], 1);
  },
  step: (newton) => newton,
  total: totalOf((y, fitted) => (y - fitted) ** 2),
};

const POISSON: Loss = {
  multiplies: true,
  bias: (y, fitted) => Math.log(Math.max(mean(y), 1e-9) / mean(fitted)),
  derive(y, fitted, cells) {
    for (let row = 0; row < fitted.length; row++) setCell(cells, row, fitted[row] - y[row], fitted[row]);
  },
  step: (newton) => Math.min(LONGEST_POISSON_STEP, newton),
  total: totalOf((y, fitted) => fitted - y * Math.log(fitted)),
};

function quantileLoss(level: number): Loss {
  return {
    multiplies: false,
    bias: (y, fitted) =>
      quantile(
        fitted.map((value, row) => y[row] - value),
        level,
      ),
    derive(y, fitted, cells) {
      for (let row = 0; row < fitted.length; row++) setCell(cells, row, y[row] > fitted[row] ? -level : 1 - level, 1);
    },
    // The pinball loss has no curvature, so a leaf takes the quantile of its residuals instead.
    step: (_, rows, y, fitted) =>
      quantile(
        Float64Array.from(rows, (row) => y[row] - fitted[row]),
        level,
      ),
    total: totalOf((y, fitted) => (y > fitted ? level * (y - fitted) : (1 - level) * (fitted - y))),
  };
}

/** Reweighted least squares: a row whose error is beyond its delta pulls only as hard as one at the delta. */
function huberLoss(deltas?: Values): Loss {
  const weightOf = (error: number, row: number): number => Math.min(1, (deltas?.[row] ?? 1) / Math.abs(error));
  return {
    multiplies: false,
    bias(y, fitted) {
      const errors = fitted.map((value, row) => y[row] - value);
      const median = quantile(errors, 0.5);
      const weights = errors.map((error, row) => weightOf(error - median, row));
      return mean(errors.map((error, row) => error * weights[row])) / mean(weights);
    },
    derive(y, fitted, cells) {
      for (let row = 0; row < fitted.length; row++) {
        const error = fitted[row] - y[row];
        const weight = weightOf(error, row);
        setCell(cells, row, weight * error, weight);
      }
    },
    step: (newton) => newton,
    total: totalOf((y, fitted, row) => {
      const weight = weightOf(y - fitted, row);
      return weight * (2 - weight) * (y - fitted) ** 2;
    }),
  };
}
