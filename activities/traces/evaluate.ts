import { classScores, confusion } from 'headrace/ml';
import { type Candidate, saveCsv, step } from 'headrace/pipeline';
import type { TracesModel } from './models/model.ts';
import { loadTestRows } from './models/test-rows.ts';
import type { Classified } from './score.ts';
import type { Selected } from './select.ts';
import type { Split } from './split.ts';

export interface EvaluateInput extends Selected, Pick<Split, 'tests' | 'commonest'> {
  classified: Classified[];
  folds: number;
  simulated: boolean;
}

/** Scores the model on the test traces, beside the commonest class, and makes the candidate. */
export const evaluate = step(
  { pool: 'cpu' },
  async (input: EvaluateInput, context): Promise<Candidate<TracesModel>> => {
    const { model, best, commonest, simulated } = input;
    const rows = await loadTestRows(input.tests, input.classified, context.artifacts);
    const scores = (predicted: number[]): Record<string, number> => {
      const { accuracy, macroF1 } = classScores(
        confusion(
          rows.map(({ actual }) => actual),
          predicted,
          model.classes.length,
        ),
      );
      return { accuracy, macroF1 };
    };
    const metrics = {
      cnn: scores(rows.map(({ predicted }) => predicted)),
      baseline: scores(rows.map(() => commonest)),
    };
    const lines = rows.map(({ id, file, actual, predicted }) => {
      const classes = [actual, predicted, commonest].map((label) => model.classes[label] ?? 'NA');
      return [id, ...classes, file];
    });
    const header = ['id', 'actual', 'cnn', 'baseline', 'file'];
    context.addFile('predictions', await saveCsv('predictions.csv', [header, ...lines], context));
    context.addDetails({ classes: model.classes, folds: input.folds, keptFolds: input.kept, simulated });
    return { model, metrics, best, measure: { name: 'accuracy', better: 'higher' }, simulated };
  },
);
