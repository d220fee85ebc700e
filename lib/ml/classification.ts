import { sum } from './statistics.ts';

/**
 * The confusion matrix of class numbers: `counts[actual][predicted]`. One more column counts the rows that got no class,
 * which `predicted` marks with −1.
 */
export function confusion(actual: ArrayLike<number>, predicted: ArrayLike<number>, classes: number): number[][] {
  const counts = Array.from({ length: classes }, () => new Array<number>(classes + 1).fill(0));
  for (let row = 0; row < actual.length; row++) counts[actual[row]][predicted[row] < 0 ? classes : predicted[row]]++;
  return counts;
}

/** Accuracy, F1 and Youden's J from a confusion matrix. Macro means are over the classes that occur in it. */
export function classScores(counts: number[][]): Record<'accuracy' | 'macroF1' | 'weightedF1' | 'macroJ', number> {
  const rows = sum(counts.flat());
  const classes = counts
    .map((row, label) => ({ hits: row[label], actual: sum(row), predicted: sum(counts.map((other) => other[label])) }))
    .filter(({ actual, predicted }) => actual + predicted > 0);
  const f1 = classes.map(({ hits, actual, predicted }) => (2 * hits) / (actual + predicted));
  // Youden's J is sensitivity + specificity − 1.
  const j = classes.map(
    ({ hits, actual, predicted }) => hits / (actual || 1) - (predicted - hits) / (rows - actual || 1),
  );
  return {
    accuracy: sum(classes.map(({ hits }) => hits)) / rows,
    macroF1: sum(f1) / classes.length,
    weightedF1: sum(f1.map((score, index) => score * classes[index].actual)) / rows,
    macroJ: sum(j) / classes.length,
  };
}

/** The likeliest class of each row, from probabilities as rows × classes. The first wins a tie; a row of zeros gets −1. */
export function likeliest(values: ArrayLike<number>, columns: number): Int32Array {
  return Int32Array.from({ length: values.length / columns }, (_, row) => {
    let [best, most] = [-1, 0];
    for (let column = 0; column < columns; column++) {
      if (values[row * columns + column] > most) [best, most] = [column, values[row * columns + column]];
    }
    return best;
  });
}
