import { step } from 'headrace/pipeline';
import { addReport, confusionChart, count, figure, type Html, html, lineChart, section, table } from 'headrace/report';
import type { Recipe } from './config/recipe.ts';
import { loadTestRows } from './models/test-rows.ts';
import { drawMistakes } from './report/mistakes.ts';
import type { Classified } from './score.ts';
import type { Split } from './split.ts';
import { PROGRESS, type TrainedFold } from './train.ts';

export interface ReportInput extends Pick<Split, 'tests' | 'classes'> {
  classified: Classified[];
  folds: TrainedFold[];
  kept: number[];
  simulated: boolean;
  recipe: Recipe;
}

export const report = step({ pool: 'cpu' }, async (input: ReportInput, context) => {
  const { artifacts } = context;
  const { tests, classes, kept } = input;
  const rows = await loadTestRows(tests, input.classified, artifacts);
  const folds = await Promise.all(input.folds.map(({ progress }) => artifacts.load(PROGRESS, progress)));
  const figures = Object.keys(folds[0].history[0]).filter((name) => !name.startsWith('val_'));
  const confusion = confusionChart({
    actual: rows.map(({ actual }) => classes[actual]),
    predicted: rows.map(({ predicted }) => classes[predicted] ?? 'NA'),
    classes,
  });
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
        section('Confusion', 'Test traces, shaded by their share of the actual class.', confusion),
        section(
          'Learning curves',
          'By phrase. Solid lines are validation, dashed lines training, and dots the epochs that were kept.',
          html`<div class="pair">${figures.map((name) => learningCurves(name, folds))}</div>`,
          table({ header: ['fold', 'epochs', 'kept epoch', 'validation accuracy by trace', 'device'], rows: foldRows }),
        ),
        await drawMistakes(rows, input, artifacts),
        recipeSection(input.recipe, folds.length),
      ],
    },
    context,
  );
});

function recipeSection({ architecture, optimizer, loss, epochs, train, preprocess }: Recipe, folds: number): Html {
  const withArgs = ({ name, args }: Recipe['loss']): string =>
    [name, ...Object.entries(args).map(([key, value]) => `${key} ${value}`)].join(', ');
  const rows = [
    ['architecture', architecture],
    ['optimizer', withArgs(optimizer)],
    ['loss', withArgs(loss)],
    ['most epochs', count(epochs)],
    ['folds', count(folds)],
    ['batch size', count(train.batchSize)],
    ['words a phrase', count(preprocess.desired_phrase_length)],
    ['normalization', String(preprocess.normalize || 'none')],
  ];
  const note = 'From the flags, or else from the config file or the defaults.';
  return section('Training settings', note, table({ header: ['setting', 'value'], rows }));
}

function learningCurves(name: string, folds: { history: Record<string, number>[]; bestEpoch: number }[]): Html {
  const x = Array.from({ length: Math.max(...folds.map(({ history }) => history.length)) }, (_, epoch) => epoch + 1);
  const curves = (key: string): Record<string, number[]> =>
    Object.fromEntries(folds.map(({ history }, fold) => [`fold ${fold + 1}`, x.map((_, at) => history[at]?.[key])]));
  const points = {
    x: folds.map(({ bestEpoch }) => bestEpoch + 1),
    y: folds.map(({ history, bestEpoch }) => history[bestEpoch][`val_${name}`]),
  };
  const chart = lineChart({ x, series: curves(`val_${name}`), dashed: curves(name), points, xLabel: 'epoch' });
  return html`<div><h3>${name}</h3>${chart}</div>`;
}
