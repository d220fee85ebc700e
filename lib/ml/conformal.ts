/**
 * Split-conformal intervals for any regression. Give it predictions for rows that the model was not fitted on. A new
 * row of the same kind then lies from `predicted - below` to `predicted + above` with a chance of at least `share`.
 * A margin is infinite where the rows are too few to promise that: 80% takes 9 rows, and 95% takes 39.
 *
 *     const { below, above } = conformalMargins(actual, predicted, 0.9);
 */
export function conformalMargins(
  actual: ArrayLike<number>,
  predicted: ArrayLike<number>,
  share = 0.8,
): { below: number; above: number } {
  if (!(share > 0 && share < 1)) throw new RangeError(`The share must be between 0 and 1, not ${share}.`);
  const errors = Float64Array.from(actual, (value, row) => value - predicted[row])
    .filter((error) => !Number.isNaN(error))
    .sort();
  // A new error is equally likely to fall in each of the n + 1 gaps around the known ones.
  const gapsOutside = Math.floor(((errors.length + 1) * (1 - share)) / 2 + 1e-9);
  if (gapsOutside === 0) return { below: Number.POSITIVE_INFINITY, above: Number.POSITIVE_INFINITY };
  return { below: -errors[gapsOutside - 1], above: errors[errors.length - gapsOutside] };
}
