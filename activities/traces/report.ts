import { confusion } from 'headrace/ml';
import { step } from 'headrace/pipeline';
import { addReport, chart, count, figure, html, section, table } from 'headrace/report';
import { loadTestRows } from './models/test-rows.ts';
import type { ReportData } from './report/data.ts';
import { drawMistakes } from './report/mistakes.ts';
import type { Classified } from './score.ts';
import type { Split } from './split.ts';
import { PROGRESS, type TrainedFold } from './train.ts';

export interface ReportInput extends Pick<Split, 'tests' | 'classes'> {
  classified: Classified[];
  folds: TrainedFold[];
  kept: number[];
  simulated: boolean;
}

export const report = step({ pool: 'cpu' }, async (input: ReportInput, context) => {
  const { artifacts } = context;
  const { tests, classes, kept } = input;
  const rows = await loadTestRows(tests, input.classified, artifacts);
  const folds = await Promise.all(input.folds.map(({ progress }) => artifacts.load(PROGRESS, progress)));
  const figures = Object.keys(folds[0].history[0]).filter((name) => !name.startsWith('val_'));
  const data: ReportData = {
    classes,
    confusion: confusion(
      rows.map(({ actual }) => actual),
      rows.map(({ predicted }) => predicted),
      classes.length,
    ),
    figures,
    folds: folds.map(({ history, bestEpoch }) => ({ history, bestEpoch })),
  };
  const foldRows = folds.map(({ history, bestEpoch, accuracy }, fold) => [
    `fold ${fold + 1}`,
    ...[history.length, bestEpoch + 1].map(count),
    figure(accuracy),
    input.folds[fold].device,
  ]);
  const model = kept.length > 1 ? `the mean of ${kept.length} folds' networks` : `the network of fold ${kept[0]}`;
  await addReport(
    {
      title: input.simulated ? 'Travel modes of simulated traces' : 'Classes of GPS traces',
      summary: `${count(rows.length)} test traces in ${classes.length} classes. The model is ${model}.`,
      sections: [
        section('Confusion', 'Test traces, shaded by their share of the actual class.', chart('confusion')),
        section(
          'Learning curves',
          'By phrase. Solid lines are validation, dashed lines training, and dots the epochs that were kept.',
          html`<div class="pair">${figures.map((name, at) => html`<div><h3>${name}</h3>${chart(`curve-${at}`)}</div>`)}</div>`,
          table({ header: ['fold', 'epochs', 'kept epoch', 'validation accuracy by trace', 'device'], rows: foldRows }),
        ),
        await drawMistakes(rows, input, artifacts),
      ],
      data,
      script: new URL('./report/browser/main.bundle.js', import.meta.url),
    },
    context,
  );
});
