// What a pipeline declares of its model, and the one way in which the kit predicts with it.
import { inspect } from 'node:util';
import type { StepContext } from '../context/context.ts';
import { InputError, PermanentError } from '../errors.ts';
import type { Row } from '../read/dataset.ts';
import type { Format } from '../store/format.ts';
import type { Measure, Prediction } from './measures.ts';
import { isRowModelVersion, type RowModelVersion, type Saved } from './row-model.ts';

/** What a model's `load` may use. It runs in a step, and in a program that calls `loadModel`. */
export type LoadContext = Pick<StepContext, 'artifacts' | 'settings' | 'progress'>;

export type MaybePromise<T> = T | Promise<T>;

/** The argument of `defineModel`, for a model that answers for each row of a table. */
export interface RowModelDefinition<Stored, Answer extends Prediction = Prediction> {
  /** How a fitted model is stored. When its shape changes, raise the version and add a migration. */
  format: Format<Stored>;
  /** What the gate decides by. Of a list, the first decides, and the others are reported too. */
  measure: Measure | Measure[] | ((stored: Stored) => Measure | Measure[]);
  /** For a daily pipeline: the input column that holds the day, and the only one that `predict` fills. */
  dateColumn?: string;
  /** Where the steps that predict with it run. Default: `cpu`. */
  pool?: 'cpu' | 'gpu';
  /** Makes the one function that predicts: an answer for each row, in order. The same row must always get the same answer. */
  load(stored: Stored, context: LoadContext): MaybePromise<(rows: Row[]) => MaybePromise<Answer[]>>;
}

export interface Predictor<Answer = Prediction> {
  /** The one that decides comes first. */
  measures: Measure[];
  predict(rows: Row[]): Promise<Answer[]>;
}

/** Loads a fitted model. Its answers are checked, as a missing or infinite one would pass for a prediction. */
export async function openPredictor<Stored, Answer extends Prediction>(
  { format, measure, load }: RowModelDefinition<Stored, Answer>,
  saved: Saved<Stored>,
  context: LoadContext,
): Promise<Predictor<Answer>> {
  const stored = await context.artifacts.load(format, saved.value);
  const predict = await load(stored, context);
  return {
    measures: [typeof measure === 'function' ? measure(stored) : measure].flat(),
    predict: async (rows) => (rows.length === 0 ? [] : checked(await predict(rows), rows)),
  };
}

function checked<Answer extends Prediction>(answers: Answer[], rows: Row[]): Answer[] {
  if (!Array.isArray(answers) || answers.length !== rows.length)
    throw new PermanentError(
      `The model must answer with an array of one { predicted } for each of its ${rows.length} rows.`,
    );
  const isSound = (answer: Answer | undefined): boolean =>
    (typeof answer?.predicted === 'string' || Number.isFinite(answer?.predicted)) &&
    Object.values(answer?.probabilities ?? {}).every(Number.isFinite);
  const faulty = answers.findIndex((answer) => !isSound(answer));
  if (faulty < 0) return answers;
  throw new NoPrediction(
    `The model gave no finite prediction for the row ${shown(rows[faulty])}, but ${shown(answers[faulty])}. Each answer is { predicted }, with a number or a class.`,
    faulty,
  );
}

/** The model has no answer for one row. */
export class NoPrediction extends PermanentError {
  /** Its index among the rows that were asked for. */
  readonly row: number;

  constructor(message: string, row: number) {
    super(message);
    this.row = row;
  }
}

/** A value, cut to fit a message. */
export const shown = (value: unknown): string =>
  inspect(value, { breakLength: Number.POSITIVE_INFINITY }).slice(0, 200);

/** Fails for a version that the pipeline published before it declared its model. */
export function asRowModelVersion(model: unknown): RowModelVersion {
  if (!isRowModelVersion(model))
    throw new InputError(
      'This version was stored before the pipeline declared its model. Run the pipeline again to train a new one.',
    );
  if (model.formatVersion > 1) throw new PermanentError('This version is from a later release. Upgrade to open it.');
  return model;
}
