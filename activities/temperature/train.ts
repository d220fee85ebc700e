import { concat, fitRidge, predictRidge, quantile, type Ridge, sum } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { type Fitted, MODELS, type ModelName, TERM_COUNT } from './kernels/forecast.ts';
import { around } from './kernels/widths.ts';
import { FOLD_ROWS, type FoldRows } from './validate.ts';

const PENALTY = 30;
/** A month's interval comes from the errors of the months around it, as many as it takes to have this many. */
const FEWEST_ERRORS = 200;

/** Fits the anomaly model and its interval on the validation folds, and chooses the best model on them. */
export const train = step(
  { pool: 'cpu' },
  async (
    { folds: refs, widths }: { folds: Ref<FoldRows>[]; widths: Fitted['widths'] },
    { artifacts },
  ): Promise<{ fitted: Fitted; best: ModelName }> => {
    const folds = await Promise.all(refs.map((ref) => artifacts.load(FOLD_ROWS, ref)));
    // Each fold is scored by a fit on the others, so the anomaly model has no edge over those with nothing to fit.
    const errors = folds.flatMap((fold) => {
      const predicted = predictRidge(fit(folds.filter((other) => other !== fold)), fold.terms);
      return Array.from(fold.departures, (departure, row) => departure - predicted[row]);
    });
    const squares = (model: ModelName): number =>
      sum(model === 'anomaly' ? errors.map((error) => error ** 2) : folds.map((fold) => fold.squares[model]));
    const best = MODELS.reduce((leader, model) => (squares(model) < squares(leader) ? model : leader));

    const { intercept, weights } = fit(folds);
    const months = folds.flatMap((fold) => Array.from(fold.months));
    const departures = folds.flatMap((fold) => Array.from(fold.departures, (departure) => departure - intercept));
    const ends = (values: number[], month: number): [number, number] => {
      const within = (reach: number): number[] => values.filter((_, row) => around(months[row] - month, 12) <= reach);
      const pooled = [1, 2, 4].map(within).find(({ length }) => length >= FEWEST_ERRORS) ?? values;
      return [Math.min(0, quantile(pooled, 0.1)), Math.max(0, quantile(pooled, 0.9))];
    };
    const byMonth = Array.from({ length: 12 }, (_, month) => ({
      nextDay: ends(errors, month),
      normal: ends(departures, month),
    }));
    return { fitted: { widths, intercept, weights: [...weights], errors: byMonth }, best };
  },
);

function fit(folds: FoldRows[]): Ridge {
  const y = concat(
    Float64Array,
    folds.map(({ departures }) => departures),
  );
  const values = concat(
    Float32Array,
    folds.map(({ terms }) => terms.values),
  );
  return fitRidge({ rows: y.length, columns: TERM_COUNT, values }, y, PENALTY);
}
