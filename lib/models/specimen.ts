// A version holds a fitted model, and not the code that predicts with it. Its specimen shows whether today's code still fits.
import { InputError, LostArtifact, messageOf, PermanentError, TensorFlowUnavailable } from '../errors.ts';
import { DATASET, type Row, rowsOf, withColumns } from '../read/dataset.ts';
import { counted, quote, quoteAll } from '../wording.ts';
import { type LoadContext, openPredictor, type Predictor, type RowModelDefinition, shown } from './definition.ts';
import type { Prediction } from './measures.ts';
import { ROW_SPLIT, type RowModelVersion, SPECIMEN, type Specimen } from './row-model.ts';

const SPECIMEN_ROWS = 200;
const MOST_CATEGORIES = 2000;
/** As a share of the largest answer. Devices round differently, and GPUs by far the most. */
const TOLERANCE = { cpu: 1e-5, gpu: 1e-2 };

/** Completes a version with the answers that its fitted model gives now. */
export async function withSpecimen<Stored>(
  definition: RowModelDefinition<Stored>,
  version: Omit<RowModelVersion<Stored>, 'specimen'>,
  context: LoadContext,
): Promise<RowModelVersion<Stored>> {
  const dataset = withColumns(await context.artifacts.load(DATASET, version.dataset), version.inputs);
  const { train, test } = await context.artifacts.load(ROW_SPLIT, version.split);
  const used = [...train, ...test];
  const size = Math.min(SPECIMEN_ROWS, used.length);
  const rows = rowsOf(
    dataset,
    Array.from({ length: size }, (_, at) => used[Math.floor((at * used.length) / size)]),
  );
  const { predict } = await openPredictor(definition, version.fitted, context);
  const answers = (await predict(structuredClone(rows))).map(({ predicted, probabilities }) => ({
    predicted,
    probabilities,
  }));
  const change = firstChange({ rows, answers }, await predict(structuredClone(rows)), definition);
  if (change) throw new PermanentError(`The model must always give a row the same answer, but ${change}.`);

  const categories: Specimen['categories'] = new Map();
  for (const [at, { name, kind }] of dataset.columns.entries()) {
    const values = new Set(kind === 'text' ? used.map((row) => dataset.values[at][row]) : []);
    values.delete(null);
    if (values.size > 0 && values.size <= MOST_CATEGORIES) categories.set(name, values as Set<string>);
  }
  return { ...version, specimen: await context.artifacts.save(SPECIMEN, { rows, answers, categories }) };
}

/** Loads a stored version, and refuses one that today's code would make answer otherwise than when it was published. */
export async function openStored(
  definition: RowModelDefinition<unknown>,
  version: RowModelVersion,
  context: LoadContext,
): Promise<Predictor & Pick<Specimen, 'categories'>> {
  const specimen = await context.artifacts.load(SPECIMEN, version.specimen);
  try {
    const predictor = await openPredictor(definition, version.fitted, context);
    const change = firstChange(specimen, await predictor.predict(structuredClone(specimen.rows)), definition);
    if (change) throw new PermanentError(change);
    return { ...predictor, categories: specimen.categories };
  } catch (error) {
    if (!isMisfit(error)) throw error;
    throw new OutdatedVersion(messageOf(error).replace(/\.$/, ''));
  }
}

/** The pipeline's code no longer fits a stored version. */
export class OutdatedVersion extends InputError {
  readonly reason: string;

  constructor(reason: string) {
    super(
      `The pipeline's code does not fit this version of the model: ${reason}. Run the pipeline again to train a new version, or restore the code. If the stored shape has changed, raise its format's version and add a migration. A program that has loaded the pipeline's older code needs a restart.`,
    );
    this.reason = reason;
  }
}

function isMisfit(error: unknown): boolean {
  if (error instanceof LostArtifact || error instanceof TensorFlowUnavailable) return false;
  return [PermanentError, TypeError, RangeError].some((kind) => error instanceof kind);
}

function firstChange(
  { rows, answers: before }: Pick<Specimen, 'rows' | 'answers'>,
  now: Prediction[],
  { pool = 'cpu' }: Pick<RowModelDefinition<unknown>, 'pool'>,
): string | undefined {
  const largest = Math.max(...before.map(({ predicted }) => (typeof predicted === 'number' ? Math.abs(predicted) : 0)));
  const isSame = ({ predicted, probabilities }: Prediction, other: Prediction): boolean => {
    // Rounding can change which of two nearly equal classes is the likeliest.
    if (probabilities)
      return Object.entries(probabilities).every(
        ([name, share]) => Math.abs(share - (other.probabilities?.[name] ?? 0)) <= TOLERANCE[pool],
      );
    if (typeof predicted === 'string') return predicted === other.predicted;
    return Math.abs(predicted - Number(other.predicted)) <= TOLERANCE[pool] * largest;
  };
  const row = before.findIndex((answer, at) => !isSame(answer, now[at]));
  const gist = ({ predicted, probabilities }: Prediction): string => shown(probabilities ?? predicted);
  return row < 0
    ? undefined
    : `it gives ${gist(now[row])} for the row ${shown(rows[row])}, where it gave ${gist(before[row])}`;
}

/** A warning for each column in which rows have a category that the version has never seen. It may be a typing mistake. */
export function describeUnseen(
  categories: Specimen['categories'],
  valuesOf: (column: string) => Row[string][],
): string[] {
  return [...categories].flatMap(([column, known]) => {
    const unseen = valuesOf(column).filter((value) => value !== null && !known.has(value as string)) as string[];
    if (unseen.length === 0) return [];
    return [
      `${quote(column)} has a value that training never saw in ${counted(unseen.length, 'row')}: ${quoteAll([...new Set(unseen)], 3)}.`,
    ];
  });
}
