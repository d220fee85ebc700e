// Checks of what a learner is given. Without them, a slip would come back as a model that predicts NaN.
import type { Matrix } from './matrix.ts';

export function checkTargets(x: Matrix, y: ArrayLike<number>): void {
  if (y.length !== x.rows) throw new RangeError(`x has ${x.rows} rows, but y has ${y.length} values.`);
  for (let row = 0; row < y.length; row++) {
    if (!Number.isFinite(y[row])) throw new RangeError(`y[${row}] is ${y[row]}. Leave out the rows with no target.`);
  }
}

/** Checks that `y` holds class numbers, and answers with the number of classes: as given, or else as `y` shows. */
export function checkClasses(x: Matrix, y: ArrayLike<number>, given?: number): number {
  checkTargets(x, y);
  let classes = given ?? 2;
  for (let row = 0; row < y.length; row++) {
    if (!Number.isInteger(y[row]) || y[row] < 0 || (given !== undefined && y[row] >= given))
      throw new RangeError(
        `y[${row}] is ${y[row]}, but classes must be numbered from 0${given ? ` to ${given - 1}` : ''}.`,
      );
    classes = Math.max(classes, y[row] + 1);
  }
  if (classes < 2) throw new RangeError('A classifier needs at least two classes.');
  return classes;
}
