// Decides what is to be learned: the target, its classes, the columns to predict it from, and how the rows are divided.
import { findIdColumns, findLeakingColumns, type Split, splitFolds, splitRows } from 'headrace/ml';
import {
  type Dataset,
  type DatasetColumn,
  findDatasetColumn,
  InputError,
  type Row,
  rowsOf,
  type StepContext,
} from 'headrace/pipeline';
import type { Params } from './pipeline.ts';

export interface Problem {
  target: string;
  /** The target's classes, in order. There are none if it is a number. */
  classes?: (number | string)[];
  inputs: DatasetColumn[];
  /** The test rows only score the finished models. They take no part in any choice. */
  holdout: Split;
  /** The folds divide the holdout's training rows. */
  folds: Split[];
  seed: number;
}

export type ProblemParams = Pick<Params, 'target' | 'task' | 'folds' | 'seed'>;

const LEAST_ROWS = 10;
const MOST_CLASSES = 100;
/** Whole numbers that run from 0 or 1 with no gap are taken for class numbers, if there are at most so many. */
const MOST_NUMBERED_CLASSES = 10;

export function defineProblem(dataset: Dataset, params: ProblemParams, context: StepContext): Problem {
  const { seed } = params;
  const column = findDatasetColumn(dataset, params.target ?? dataset.columns.at(-1)?.name ?? '', '--target');
  const target = column.name;
  if (!params.target) context.warn(`The last column, "${target}", is the target. --target names another.`);

  const values = rowsOf(dataset).map((row) => row[target]);
  const labelled = rowsWithTarget(values);
  context.dropRows({ 'no target': values.length - labelled.length });
  const needed = Math.max(LEAST_ROWS, 2 * params.folds);
  if (labelled.length < needed)
    throw new InputError(`It takes ${needed} rows with a value for "${target}", and there are ${labelled.length}.`);

  const distinct = [...new Set(labelled.map((row) => values[row] as number | string))].sort((a, b) => (a < b ? -1 : 1));
  const task = chooseTask(column, distinct, params, context);
  const stratify = task === 'classes' ? values : undefined;
  const holdout = splitRows(labelled, { seed, stratify });
  return {
    target,
    classes: task === 'classes' ? distinct : undefined,
    inputs: chooseInputs(dataset, holdout.train, { name: target, task }, context),
    holdout,
    folds: splitFolds(holdout.train, { folds: params.folds, seed, stratify }),
    seed,
  };
}

/** The target of each row as a learner takes it: the number itself, or the class's place among the classes. */
export function targetsOf({ target, classes }: Problem, rows: Row[]): number[] {
  return rows.map((row) => (classes ? classes.indexOf(row[target] ?? '') : Number(row[target])));
}

/** The numbers of the rows whose target is known. `N/A` is no class, nor is `NA`, except among codes such as `EU`. */
function rowsWithTarget(values: Row[string][]): number[] {
  const areCodes = values.every((value) => value === null || /^[A-Z]{2,5}$/.test(String(value)));
  const isUnknown = (text: string): boolean => /^(#?n\/a|nan|null|\?)$/i.test(text) || (text === 'NA' && !areCodes);
  return [...values.keys()].filter((row) => values[row] !== null && !isUnknown(String(values[row])));
}

function chooseTask(
  { name, kind }: DatasetColumn,
  distinct: (number | string)[],
  { task: given }: ProblemParams,
  context: StepContext,
): 'numbers' | 'classes' {
  if (kind === 'date') throw new InputError(`--target: "${name}" holds dates. Name a column of numbers or classes.`);
  if (distinct.length < 2) throw new InputError(`--target: "${name}" is always ${distinct[0]}. Name another column.`);
  if (given === 'numbers' && kind === 'text') throw new InputError(`--task numbers: "${name}" holds text.`);

  const countsFrom = (first: number): boolean => distinct.every((value, at) => value === first + at);
  const isNumbered = distinct.length <= MOST_NUMBERED_CLASSES && (countsFrom(0) || countsFrom(1));
  const task = given ?? (kind === 'text' || distinct.length === 2 || isNumbered ? 'classes' : 'numbers');
  if (!given && isNumbered && distinct.length > 2)
    context.warn(`The values of "${name}" are taken for classes. If they are amounts, give --task numbers.`);
  if (task === 'classes' && distinct.length > MOST_CLASSES)
    throw new InputError(
      `--target: "${name}" has ${distinct.length} classes, such as "${distinct.at(-1)}", and the most is ${MOST_CLASSES}. Group the rare ones, or name another column.`,
    );
  return task;
}

/** Every other column, except those that only identify a row. */
function chooseInputs(
  dataset: Dataset,
  train: number[],
  target: { name: string; task: 'numbers' | 'classes' },
  context: StepContext,
): DatasetColumn[] {
  const rows = rowsOf(dataset, train);
  const others = dataset.columns.filter(({ name }) => name !== target.name);
  const ids = findIdColumns(rows, others);
  if (ids.length > 0) context.warn(`These columns look like ids, so they are left out: ${ids.join(', ')}.`);
  const inputs = others.filter(({ name }) => !ids.includes(name));
  if (inputs.length === 0) throw new InputError(`The table has no column to predict "${target.name}" from.`);

  for (const name of findLeakingColumns(rows, inputs, target))
    context.warn(
      `"${name}" alone gives "${target.name}" away. If it is not known when you predict, add --ignore "${name}".`,
    );
  return inputs;
}
