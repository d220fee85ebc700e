import { classScores, confusion } from 'headrace/ml';
import { type Candidate, type FileRef, saveText, step, textCell } from 'headrace/pipeline';
import type { Chosen } from './choose.ts';
import type { Classified } from './classify.ts';
import type { TracesModel } from './models/model.ts';
import { loadTestRows } from './models/test-rows.ts';
import type { Split } from './split.ts';

export interface EvaluateInput extends Pick<Chosen, 'model' | 'best'>, Pick<Split, 'tests' | 'commonest'> {
  classified: Classified[];
  simulated: boolean;
}

export const evaluate = step(
  import.meta.url,
  async (input: EvaluateInput, context): Promise<{ candidate: Candidate<TracesModel>; predictions: FileRef }> => {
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
      return `${[id, ...classes, file].map(textCell)}\n`;
    });
    return {
      candidate: { model, metrics, best, measure: { name: 'accuracy', better: 'higher' }, simulated },
      predictions: await saveText('predictions.csv', ['id,actual,cnn,baseline,file\n', lines.join('')], context),
    };
  },
);
