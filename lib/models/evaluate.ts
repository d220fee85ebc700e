import type { StepContext } from '../context/context.ts';
import { saveCsv } from '../context/save-text.ts';
import { InputError } from '../errors.ts';
import { DATASET, type Dataset, findDatasetColumn, rowsOf, withColumns } from '../read/dataset.ts';
import type { Candidate } from '../registry/registry.ts';
import type { Metrics } from '../runs/result.ts';
import type { Ref } from '../store/ref.ts';
import { furtherColumns } from './columns.ts';
import { openPredictor, type RowModelDefinition } from './definition.ts';
import type { Measure, Prediction } from './measures.ts';
import { ROW_SPLIT, type RowModelVersion, type Saved } from './row-model.ts';
import { withSpecimen } from './specimen.ts';

/** The argument of `model.evaluate`. */
export interface EvaluationInput<Stored> {
  dataset: Ref<Dataset>;
  /** The column to predict. */
  target: string;
  /** The columns that the models read, and that a file to predict for must have. */
  inputs: (string | { name: string })[];
  /** The numbers of the rows that the models were trained on, counted from 0. */
  train: ArrayLike<number>;
  /** The numbers of the rows to score them on. None may be in `train`, or lack its target. */
  test: ArrayLike<number>;
  /** The fitted models by name. The gate wants `best` to beat `baseline`. */
  models: { baseline: Saved<Stored> } & Record<string, Saved<Stored>>;
  /** The name of the model to publish. Choose it without the test rows. */
  best: string;
  /** Whether the data is a generated sample. Such a version never replaces one from real data. Default: false. */
  simulated?: boolean;
}

/** What `model.evaluate` gives: the candidate for `publish`, and the test rows' values for a report. */
export interface Evaluation<Stored, Answer = Prediction> {
  candidate: Candidate<RowModelVersion<Stored>>;
  actual: (number | string)[];
  /** By the model's name. */
  predictions: Record<string, Answer[]>;
}

export async function evaluateModels<Stored, Answer extends Prediction>(
  definition: RowModelDefinition<Stored, Answer>,
  input: EvaluationInput<Stored>,
  context: StepContext,
): Promise<Evaluation<Stored, Answer>> {
  const { models, best, simulated = false } = input;
  const dataset = await context.artifacts.load(DATASET, input.dataset);
  const target = findDatasetColumn(dataset, input.target, 'target');
  const inputs = input.inputs.map((own) =>
    findDatasetColumn(dataset, typeof own === 'string' ? own : own.name, 'inputs'),
  );
  const split = { train: Int32Array.from(input.train), test: Int32Array.from(input.test) };
  const actual = rowsOf(withColumns(dataset, [target]), split.test).map((row) => row[target.name] as number | string);
  checkInput(input, { actual, readsTarget: inputs.includes(target) });

  const tested = withColumns(dataset, inputs);
  const predictions: Record<string, Answer[]> = {};
  const metrics: Metrics = {};
  let measure: Measure | undefined;
  for (const [name, saved] of Object.entries(models)) {
    const { predict, measures } = await openPredictor(definition, saved, context);
    predictions[name] = await predict(rowsOf(tested, split.test));
    metrics[name] = Object.fromEntries(measures.map((own) => [own.name, own.score(actual, predictions[name])]));
    if (name === best) measure = measures[0];
  }

  const { dateColumn } = definition;
  const further = furtherColumns(predictions[best]);
  const lines = rowsOf(tested, split.test).map((row, at) => [
    dateColumn ? row[dateColumn] : split.test[at] + 1,
    actual[at],
    ...Object.values(predictions).map((answers) => answers[at].predicted),
    ...further.cellsOf(predictions[best][at]),
  ]);
  const header = [dateColumn ?? 'row', 'actual', ...Object.keys(models), ...further.header];
  context.addFile('predictions', await saveCsv('predictions.csv', [header, ...lines], context));

  const version: Omit<RowModelVersion<Stored>, 'specimen'> = {
    format: 'row-model',
    formatVersion: 1,
    fitted: models[best],
    baseline: models.baseline,
    inputs,
    target,
    dataset: input.dataset,
    split: await context.artifacts.save(ROW_SPLIT, split),
  };
  const model = await withSpecimen(definition, version, context);
  const { name, better } = measure as Measure;
  const data = dateColumn ? spanOf(dataset, dateColumn, [...split.train, ...split.test]) : undefined;
  return { candidate: { model, metrics, best, measure: { name, better }, data, simulated }, actual, predictions };
}

/** Each of these mistakes would give a score that looks sound. */
function checkInput(
  { models, best, train, test, target }: EvaluationInput<unknown>,
  { actual, readsTarget }: { actual: unknown[]; readsTarget: boolean },
): void {
  const lacking = ['baseline', best].find((name) => !Object.hasOwn(models, name));
  if (lacking) throw new TypeError(`evaluate needs a model named "${lacking}" among its models.`);
  if (readsTarget) throw new TypeError(`evaluate has the target, ${target}, among its inputs.`);
  if (test.length === 0) throw new InputError('There are too few rows to set any aside for a test.');
  const trained = new Set(Array.from(train));
  const both = Array.from(test).find((row) => trained.has(row));
  if (both !== undefined) throw new TypeError(`evaluate has row ${both} in both train and test.`);
  const unknown = actual.findIndex((value) => value === null || value === undefined);
  if (unknown >= 0) throw new TypeError(`evaluate has row ${test[unknown]} in test, and it has no ${target}.`);
}

function spanOf(dataset: Dataset, dateColumn: string, rows: number[]): { from: string; to: string } {
  const [values] = withColumns(dataset, [findDatasetColumn(dataset, dateColumn, 'dateColumn')]).values;
  const dates = rows.flatMap((row) => (values[row] === null ? [] : [String(values[row])])).sort();
  return { from: dates[0], to: dates[dates.length - 1] };
}
