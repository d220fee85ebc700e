// Steps do the work. Each is retried if it fails, and is not run again while its input and its code stay the same.
// Data goes from step to step through the store: a step saves it, and passes on its ref.
import {
  createRandom,
  encodeRows,
  findIdColumns,
  fitEncoder,
  type Matrix,
  mean,
  normal,
  pickRows,
  type Split,
  splitFolds,
  splitRows,
} from 'headrace/ml';
import {
  DATASET,
  type Dataset,
  defineFormat,
  type FileRef,
  findDatasetColumn,
  InputError,
  type Ref,
  readDataset,
  rowsOf,
  saveCsv,
  step,
} from 'headrace/pipeline';
import { addReport, lineChart, scatterChart, section } from 'headrace/report';
import { fitNetwork, type Trained } from 'headrace/tensorflow';
import { buildNetwork, type Ensemble, model } from './model.ts';
import type { Params } from './pipeline.ts';

/** The table as numbers, and how its rows are divided. */
interface Features extends Omit<Ensemble, 'networks'> {
  target: string;
  inputs: string[];
  x: Matrix;
  y: number[];
  holdout: Split;
  folds: Split[];
}

export const FEATURES = defineFormat<Features>('network-features', 1);
const FIT = defineFormat<Trained>('network-fit', 1);
const LEAST_ROWS = 30;

/** Makes up a table, for a run that is given no data. */
export const simulate = step({ pool: 'io' }, async (seed: number, context) => {
  const random = createRandom(seed);
  const lines = Array.from({ length: 600 }, () => {
    const temperature = Math.round(35 * random());
    const sky = random() < 0.3 ? 'rain' : 'clear';
    const usual = (sky === 'rain' ? 100 : 300) * Math.exp(-(((temperature - 22) / 10) ** 2));
    return [temperature, sky, Math.max(0, Math.round(usual + 15 * normal(random)))];
  });
  context.warn('No data was given, so this run is on simulated bicycle rentals.');
  return [await saveCsv('simulated.csv', [['temperature', 'sky', 'rentals'], ...lines], context)];
});

/** Reads the files into one table. */
export const clean = step(
  { pool: 'cpu' },
  async ({ files, ...options }: { files: FileRef[] } & Pick<Params, 'ignore' | 'dateOrder' | 'sheet'>, context) => {
    const dataset = await readDataset(files, context, options);
    return context.artifacts.save(DATASET, dataset);
  },
);

/** Sets a fifth of the rows aside for the test, and learns from the others how to turn rows into numbers. */
export const features = step(
  { pool: 'cpu' },
  async (input: { table: Ref<Dataset> } & Pick<Params, 'target' | 'folds' | 'seed'>, context) => {
    const dataset = await context.artifacts.load(DATASET, input.table);
    const { name: target, kind } = findDatasetColumn(
      dataset,
      input.target ?? dataset.columns[dataset.columns.length - 1].name,
      '--target',
    );
    if (kind !== 'number')
      throw new InputError(`--target: "${target}" is no column of numbers. For classes, use the table template.`);
    const rows = rowsOf(dataset);
    const labelled = [...rows.keys()].filter((row) => rows[row][target] !== null);
    context.dropRows({ 'no target': rows.length - labelled.length });
    if (labelled.length < LEAST_ROWS)
      throw new InputError(
        `It takes ${LEAST_ROWS} rows with a value for "${target}", and there are ${labelled.length}.`,
      );

    const holdout = splitRows(labelled, { seed: input.seed });
    const training = rowsOf(dataset, holdout.train);
    const others = dataset.columns.filter(({ name }) => name !== target);
    const ids = findIdColumns(rows, others);
    if (ids.length > 0) context.warn(`These columns name rows, so they are left out: ${ids.join(', ')}.`);
    const columns = others.filter(({ name }) => !ids.includes(name));
    if (columns.length === 0) throw new InputError(`The table has no column to predict "${target}" from.`);

    const encoder = fitEncoder(training, columns);
    const values = training.map((row) => Number(row[target]));
    const centre = mean(values);
    const spread = Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) || 1;
    return context.artifacts.save(FEATURES, {
      target,
      inputs: columns.map(({ name }) => name),
      encoder,
      centre,
      spread,
      x: encodeRows(encoder, rows),
      y: rows.map((row) => (Number(row[target]) - centre) / spread),
      holdout,
      folds: splitFolds(holdout.train, { folds: input.folds, seed: input.seed }),
    });
  },
);

/** Trains one fold's network. If its worker dies, the next attempt goes on from the last epoch. */
export const train = step(
  { pool: 'gpu' },
  async (
    {
      prepared,
      fold,
      ...settings
    }: { prepared: Ref<Features>; fold: number } & Pick<Params, 'epochs' | 'seed' | 'requireGpu'>,
    context,
  ) => {
    const { x, y, folds } = await context.artifacts.load(FEATURES, prepared);
    const examples = (rows: number[]) => ({ x: pickRows(x, rows), y: rows.map((row) => y[row]) });
    const fit = await fitNetwork(
      {
        ...settings,
        name: `fold-${fold + 1}`,
        build: (tf) => buildNetwork(tf, x.columns),
        train: examples(folds[fold].train),
        validation: examples(folds[fold].test),
        batchSize: 64,
        learningRate: 0.01,
      },
      context,
    );
    return context.artifacts.save(FIT, fit);
  },
);

interface Fitted {
  table: Ref<Dataset>;
  prepared: Ref<Features>;
  fits: Ref<Trained>[];
  simulated: boolean;
}

/** Scores the mean of the folds' networks on the test rows, beside the baseline, and writes the report. */
export const evaluate = step({ pool: 'gpu' }, async ({ table, prepared, fits, simulated }: Fitted, context) => {
  const { target, inputs, holdout, encoder, centre, spread } = await context.artifacts.load(FEATURES, prepared);
  const trained = await Promise.all(fits.map((fit) => context.artifacts.load(FIT, fit)));
  const models = {
    network: await model.save({ encoder, centre, spread, networks: trained.map(({ network }) => network) }, context),
    baseline: await model.save({ encoder, centre, spread, networks: [] }, context),
  };
  const { candidate, actual, predictions } = await model.evaluate(
    { dataset: table, target, inputs, ...holdout, models, best: 'network', simulated },
    context,
  );

  const predicted = predictions.network.map((answer) => answer.predicted);
  const errors = scatterChart({
    x: actual.map(Number),
    y: predicted,
    xLabel: 'actual',
    yLabel: 'predicted',
    diagonal: true,
  });
  const epochs = Array.from({ length: Math.max(...trained.map(({ history }) => history.length)) }, (_, at) => at + 1);
  const curves = trained.map(({ history }, fold) => [
    `fold ${fold + 1}`,
    epochs.map((epoch) => history[epoch - 1]?.val_loss ?? Number.NaN),
  ]);
  const learning = lineChart({
    x: epochs,
    series: Object.fromEntries(curves),
    xLabel: 'epoch',
    yLabel: 'validation loss',
  });
  const sections = [
    section('The test rows', '', errors),
    section('Training', 'Each fold keeps its best epoch.', learning),
  ];
  await addReport({ title: `Predicting ${target}`, summary: `From ${inputs.join(', ')}.`, sections }, context);
  return candidate;
});
