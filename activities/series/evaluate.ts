import { sum } from 'headrace/ml';
import { type Candidate, step } from 'headrace/pipeline';
import { count, percent } from 'headrace/report';
import { type Errors, scoresOf, sumErrors } from './backtests/scores.ts';
import { describeWeights } from './backtests/weights.ts';
import { figuresOf, intervalColumns, joinPieces, type Piece } from './csv.ts';
import { SCORED, type Scored } from './score.ts';
import { spanOf } from './times.ts';
import { BLEND, type SeriesModel } from './version.ts';

export interface EvaluateInput {
  tested: SeriesModel;
  /** The model to publish. */
  model: SeriesModel;
  scored: Piece<Scored>[];
  simulated: boolean;
}

/** Where a larger share of the series is intermittent, MASE favours a forecast of zero, and the gate goes by RMSE. */
const MOSTLY = 0.5;

/** Adds up the partitions' test scores, and puts the version together. */
export const evaluate = step(
  { pool: 'cpu' },
  async (input: EvaluateInput, context): Promise<Candidate<SeriesModel>> => {
    const { model, tested, simulated } = input;
    const { artifacts } = context;
    const parts = await figuresOf(input.scored, SCORED, context);
    const { weights, intervals } = await artifacts.load(BLEND, model.blend);
    const errorsOf = (name: string): Errors => sumErrors(parts.map(({ errors }) => errors[name]));
    const metrics = Object.fromEntries(Object.keys(parts[0].errors).map((name) => [name, scoresOf(errorsOf(name))]));

    const { rows, series: scaled } = errorsOf('combined');
    const series = sum(parts.map(({ mase }) => mase.length));
    if (scaled < series) {
      context.warn(
        `MASE leaves out ${count(series - scaled)} of the ${count(series)} series, whose values before the test window are too few or never change. They are forecast all the same.`,
      );
    }
    const intermittent = sum(parts.map((part) => part.intermittent));
    const coverage = intervals.levels.map((_, level) => sum(parts.flatMap(({ covered }) => covered[level])) / rows);
    const [level] = intervals.levels;
    if (rows >= 20 && 1 - coverage[0] > 2 * (1 - level / 100) + 0.05) {
      context.warn(
        `The ${level}% interval held only ${percent(coverage[0])} of the test window's values, so the forecast is less sure than it says.`,
      );
    }
    context.addDetails({
      intermittent,
      weights: describeWeights(weights),
      intervalCoverage: coverage[0],
      coverageByLevel: Object.fromEntries(intervals.levels.map((level, at) => [level, coverage[at]])),
      simulated,
    });
    const header = ['id', 'time', 'ahead', 'actual', 'predicted', ...intervalColumns(intervals.levels), 'baseline'];
    context.addFile('predictions', await joinPieces('predictions.csv', header, input.scored, context));
    return {
      model,
      tested: model.heldBack === tested.heldBack ? undefined : tested,
      metrics,
      best: 'combined',
      measure: { name: scaled === 0 || intermittent > MOSTLY * series ? 'rmse' : 'mase', better: 'lower' },
      data: spanOf(model.panel),
      simulated,
    };
  },
);
