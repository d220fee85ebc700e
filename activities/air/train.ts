import { createRandom, fitForest } from 'headrace/ml';
import { type Artifacts, type Ref, type Span, step } from 'headrace/pipeline';
import { loadTensorFlow, saveTensorBoard } from 'headrace/tensorflow';
import { fitLine, withMeanFactor } from './models/forecast.ts';
import { gridOf } from './models/grid.ts';
import { fitMean } from './models/mean.ts';
import { FIT, type Fit, type ModelName } from './models/model.ts';
import { fitNetwork } from './models/network.ts';
import { fitTabular, predictTabular } from './models/tabular.ts';
import { DAYS, type Day, logChange } from './table/days.ts';

export interface TrainInput {
  model: ModelName;
  days: Ref<Day[]>;
  training: Span;
  /** The validation fold, which the fit leaves out. Default: none. */
  without?: Span;
  seed: number;
}

export interface Trained {
  fit: Ref<Fit>;
  /** A network's TensorBoard log, and what it was trained on. */
  logs?: Ref;
  device?: string;
}

const FOREST = { trees: 300, maxDepth: 5, minLeafRows: 5, featureShare: 0.3 };

async function trainingDays(
  { days, training: [from, to], without = [0, 0] }: TrainInput,
  artifacts: Artifacts,
): Promise<Day[]> {
  return (await artifacts.load(DAYS, days)).filter(
    ({ target, actual }) =>
      actual > 0 && target >= from && target < to && !(target >= without[0] && target < without[1]),
  );
}

function fitTable(days: Day[], seed: number): Required<Pick<Fit, 'tabular' | 'mean'>> {
  const random = createRandom(seed);
  return { tabular: fitTabular(days, random), mean: fitMean(days, random) };
}

function fitImageForest(days: Day[], seed: number): Promise<Fit> {
  return withMeanFactor({ forest: fitForest(gridOf(days), days.map(logChange), FOREST, createRandom(seed)) }, days);
}

/** Fits `line`, `tabular` or `forest`. */
export const train = step(import.meta.url, async (input: TrainInput, { artifacts }): Promise<Trained> => {
  const { model, seed } = input;
  const days = await trainingDays(input, artifacts);
  const pictured = days.filter(({ pixels }) => pixels);
  const fit =
    model === 'line'
      ? { line: fitLine(days) }
      : model === 'forest'
        ? await fitImageForest(pictured, seed)
        : fitTable(days, seed);
  return { fit: await artifacts.save<Fit>(FIT, fit) };
});

/** Fits `cnn`, or `combined`, whose network learns what the tabular model leaves. */
export const trainNetwork = step(
  import.meta.url,
  async (input: TrainInput & { epochs: number; requireGpu: boolean }, context): Promise<Trained> => {
    const { seed, epochs } = input;
    const { tf, device } = await loadTensorFlow(context, input.requireGpu);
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
    return {
      fit: await context.artifacts.save(FIT, await withMeanFactor({ ...table, network }, days, tf)),
      logs: await saveTensorBoard(tf, history, context),
      device,
    };
  },
);
