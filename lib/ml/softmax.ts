/** Turns one row's scores, which start at `at`, into probabilities in place. */
export function softmaxRow(scores: Float64Array, at: number, classes: number): void {
  let highest = scores[at];
  for (let label = 1; label < classes; label++) highest = Math.max(highest, scores[at + label]);
  let total = 0;
  for (let index = at; index < at + classes; index++) {
    scores[index] = scores[index] === highest ? 1 : Math.exp(scores[index] - highest);
    total += scores[index];
  }
  for (let index = at; index < at + classes; index++) scores[index] /= total;
}

/** Each class's share of the rows. Every class gets half a row more, so that one with no rows is still possible. */
export function classShares(y: ArrayLike<number>, classes: number, weights?: ArrayLike<number>): number[] {
  const counts = new Array<number>(classes).fill(0.5);
  for (let row = 0; row < y.length; row++) counts[y[row]] += weights?.[row] ?? 1;
  const total = counts.reduce((a, b) => a + b);
  return counts.map((count) => count / total);
}
