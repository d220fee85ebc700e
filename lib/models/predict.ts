import type { StepContext } from '../context/context.ts';
import { type Cell, saveCsv } from '../context/save-text.ts';
import { InputError } from '../errors.ts';
import { DATASET, type Dataset, rowsOf, withColumns } from '../read/dataset.ts';
import { readDataset } from '../read/read-dataset.ts';
import type { FileRef } from '../store/ref.ts';
import { furtherColumns } from './columns.ts';
import { asRowModelVersion, openPredictor, type RowModelDefinition } from './definition.ts';
import type { Prediction } from './measures.ts';
import { ROW_SPLIT, type RowModelVersion } from './row-model.ts';
import { describeUnseen, openStored } from './specimen.ts';

/** It has either `files`, or the `date` of a daily forecast. */
export interface PredictInput {
  version: RowModelVersion;
  simulated: boolean;
  files?: FileRef[];
  sheet?: string;
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  date?: string;
}

const ROWS_A_BATCH = 50_000;
const MOST_PREVIEWED = 10;

/** Adds `predictions.csv` to the result, with a line for each row that was asked for. */
export async function writePredictions(
  definition: RowModelDefinition<unknown>,
  input: PredictInput,
  context: StepContext,
): Promise<void> {
  const version = asRowModelVersion(input.version);
  const lines = await (input.date
    ? forecastDay(definition, version, input.date, context)
    : predictFiles(definition, input, context));
  context.addFile('predictions', await saveCsv('predictions.csv', lines, context));
  const [header, ...rows] = lines.length > MOST_PREVIEWED + 1 ? [] : lines.map((cells) => cells.map(shown));
  if (header) context.setPreview({ header, rows });
}

const shown = (cell: Cell): string => String(typeof cell === 'number' ? Number(cell.toPrecision(6)) : (cell ?? ''));

/** The baseline's forecast goes with it, for the daily score. */
async function forecastDay(
  definition: RowModelDefinition<unknown>,
  version: RowModelVersion,
  date: string,
  context: StepContext,
): Promise<Cell[][]> {
  const { dateColumn } = definition;
  if (!dateColumn || version.inputs.some(({ name }) => name !== dateColumn))
    throw new InputError(
      'A daily model needs a dateColumn that is its only input. For any other, export a predict workflow.',
    );
  const [forecast] = await (await openStored(definition, version, context)).predict([{ [dateColumn]: date }]);
  const [baseline] = await (await openPredictor(definition, version.baseline, context)).predict([
    { [dateColumn]: date },
  ]);
  const { header, cellsOf } = furtherColumns([forecast]);
  return [
    ['date', 'predicted', 'baseline', ...header],
    [date, forecast.predicted, baseline.predicted, ...cellsOf(forecast)],
  ];
}

async function predictFiles(
  definition: RowModelDefinition<unknown>,
  input: PredictInput,
  context: StepContext,
): Promise<Cell[][]> {
  const { dataset, rows } = await readRows(input, context);
  const { predict, categories } = await openStored(definition, input.version, context);
  context.warn(
    ...describeUnseen(categories, (name) => withColumns(dataset, [{ name }]).values[0] as (string | null)[]),
  );
  const batches: Prediction[][] = [];
  for (let first = 0; first < rows.length; first += ROWS_A_BATCH)
    batches.push(await predict(rowsOf(dataset, rows.subarray(first, first + ROWS_A_BATCH))));
  const answers = batches.flat();
  const { header, cellsOf } = furtherColumns(answers);
  return [['predicted', ...header], ...answers.map((answer) => [answer.predicted, ...cellsOf(answer)])];
}

async function readRows(
  { version, simulated, files = [], sheet, dateOrder }: PredictInput,
  context: StepContext,
): Promise<{ dataset: Dataset; rows: Int32Array }> {
  if (files.length > 0) {
    const dataset = await readDataset(files, context, { columns: version.inputs, sheet, dateOrder });
    return { dataset, rows: Int32Array.from({ length: dataset.rows }, (_, row) => row) };
  }
  if (!simulated) throw new InputError('--data is needed: the table to predict for.');
  const { test } = await context.artifacts.load(ROW_SPLIT, version.split);
  context.warn('No data was given, so these are predictions for the test rows of the simulated sample.');
  context.countRows({ read: test.length, kept: test.length, dropped: {} });
  return { dataset: withColumns(await context.artifacts.load(DATASET, version.dataset), version.inputs), rows: test };
}
