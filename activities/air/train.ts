import { createRandom, fitForest } from 'headrace/ml';
import { type Artifacts, type Ref, type Span, step } from 'headrace/pipeline';
import { addTensorBoard, loadTensorFlow } from 'headrace/tensorflow';
import { fitLine, withMeanFactor } from './models/forecast.ts';
import { gridOf } from './models/grid.ts';
import { fitMean } from './models/mean.ts';
import { FIT, type Fit, type ModelName } from './models/model.ts';
import { fitNetwork } from './models/network.ts';
import { fitTabular, predictTabular } from './models/tabular.ts';
import { DAYS, type Day, logChange } from './table/days.ts';

/** One fit of one model. */
export interface Task {
  model: ModelName;
  days: Ref<Day[]>;
  training: Span;
  /** The days that the fit is to forecast, which it is not trained on. */
  targets: Span;
  /** Whether `targets` is a validation fold, within the training days. */
  isFold?: boolean;
  seed: number;
}

export interface Trained extends Task {
  fit: Ref<Fit>;
}

const FOREST = { trees: 300, maxDepth: 5, minLeafRows: 5, featureShare: 0.3 };

async function trainingDays({ days, training, targets }: Task, artifacts: Artifacts): Promise<Day[]> {
  const holds = ({ from, to }: Span, day: number): boolean => day >= from && day < to;
  const all = await artifacts.load(DAYS, days);
  return all.filter(({ target, actual }) => actual > 0 && holds(training, target) && !holds(targets, target));
}

function fitTable(days: Day[], seed: number): Required<Pick<Fit, 'tabular' | 'mean'>> {
  const random = createRandom(seed);
  return { tabular: fitTabular(days, random), mean: fitMean(days, random) };
}

function fitImageForest(days: Day[], seed: number): Promise<Fit> {
  return withMeanFactor({ forest: fitForest(gridOf(days), days.map(logChange), FOREST, createRandom(seed)) }, days);
}

/** Fits `line`, `tabular` or `forest`. */
export const train = step({ pool: 'cpu' }, async (input: Task, { artifacts }): Promise<Trained> => {
  const { model, seed } = input;
  const days = await trainingDays(input, artifacts);
  const pictured = days.filter(({ pixels }) => pixels);
  const fit =
    model === 'line'
      ? { line: fitLine(days) }
      : model === 'forest'
        ? await fitImageForest(pictured, seed)
        : fitTable(days, seed);
  return { ...input, fit: await artifacts.save<Fit>(FIT, fit) };
});

/** Fits `cnn`, or `combined`, whose network learns what the tabular model leaves. */
export const trainNetwork = step(
  { pool: 'gpu' },
  async (
    { epochs, requireGpu, ...input }: Task & { epochs: number; requireGpu: boolean },
    context,
  ): Promise<Trained> => {
    const { seed } = input;
    const { tf, device } = await loadTensorFlow(context, requireGpu);
    const all = await trainingDays(input, context.artifacts);
    const days = all.filter(({ pixels }) => pixels);
    const table = input.model === 'combined' ? fitTable(all, seed) : undefined;
    const explained = table && predictTabular(table.tabular, days);
    const targets = days.map((day, row) => logChange(day) - (explained?.[row] ?? 0));
    const { history, ...network } = await fitNetwork(
      tf,
      { days, targets, withColumns: Boolean(table), epochs, seed },
      context,
    );
    context.noteDevice(device);
    if (!input.isFold) await addTensorBoard(tf, { name: input.model, history }, context);
    return { ...input, fit: await context.artifacts.save(FIT, await withMeanFactor({ ...table, network }, days, tf)) };
  },
);
