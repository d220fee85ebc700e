export type Scores = Record<'rmse' | 'mae' | 'mpe', number>;

/** The metrics `rmse`, `mae` and `mpe`, over rows that come some at a time. A row with no actual count is skipped. */
export class Scorer {
  readonly #totals = { rows: 0, squared: 0, absolute: 0, rowsWithPickups: 0, proportional: 0 };

  add(actual: Float64Array, predicted: Float64Array): this {
    const totals = this.#totals;
    for (let row = 0; row < actual.length; row++) {
      if (Number.isNaN(actual[row])) continue;
      const error = Math.abs(actual[row] - predicted[row]);
      totals.rows++;
      totals.squared += error * error;
      totals.absolute += error;
      if (actual[row] <= 0) continue;
      totals.rowsWithPickups++;
      totals.proportional += error / actual[row];
    }
    return this;
  }

  get scores(): Scores {
    const { rows, squared, absolute, rowsWithPickups, proportional } = this.#totals;
    return { rmse: Math.sqrt(squared / rows), mae: absolute / rows, mpe: proportional / rowsWithPickups };
  }
}
