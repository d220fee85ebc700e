import { InputError } from '../errors.ts';
import { suggest } from '../nearest.ts';
import { defineFormat, type Format } from '../store/format.ts';
import { quote } from '../wording.ts';
import { nameKey } from './columns.ts';

/** One row of a table, keyed by column name. `null` is a missing value. */
export type Row = Record<string, number | string | null>;

/** A column of a dataset. Store it whole with a model, so that new rows are read as the training rows were. */
export interface DatasetColumn {
  name: string;
  /** A date's value is ISO text, such as `2024-03-01` or `2024-03-01T10:30:00`. */
  kind: 'number' | 'text' | 'date';
  /** For a column of True and False: the spelling that every such value gets. */
  truths?: { true: string; false: string };
  /** For a column with numbers such as `1,234`: the decimal mark that its file showed. */
  decimalMark?: '.' | ',';
  /** For a column with dates such as `01/02/2024`: the order that its file showed. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
}

/** A table in memory, stored by column. */
export interface Dataset {
  columns: DatasetColumn[];
  /** The number of rows. */
  rows: number;
  /** One array for each column. A missing value is NaN among numbers, and `null` among texts and dates. */
  values: (Float64Array | (string | null)[])[];
}

/** The format in which a dataset is stored: `artifacts.save(DATASET, dataset)`. */
export const DATASET: Format<Dataset> = defineFormat('dataset', 1);

/** The dataset's rows as objects: all of them, or those with the given numbers, counted from 0. */
export function rowsOf({ columns, rows, values }: Dataset, rowNumbers?: ArrayLike<number>): Row[] {
  // A copy of this row owns every name, so even a column called __proto__ is assigned as a plain field.
  const blank: Row = Object.fromEntries(columns.map(({ name }) => [name, null]));
  return Array.from({ length: rowNumbers?.length ?? rows }, (_, index) => {
    const row = { ...blank };
    for (let column = 0; column < columns.length; column++) {
      const value = values[column][rowNumbers ? rowNumbers[index] : index];
      if (!Number.isNaN(value)) row[columns[column].name] = value;
    }
    return row;
  });
}

/** The same rows, with only some of the columns. */
export function withColumns(dataset: Dataset, wanted: { name: string }[]): Dataset {
  const positions = wanted.map(({ name }) => dataset.columns.findIndex((column) => column.name === name));
  return {
    rows: dataset.rows,
    columns: positions.map((at) => dataset.columns[at]),
    values: positions.map((at) => dataset.values[at]),
  };
}

/**
 * The column that a user named, whatever its letter case and spaces. If there is none, the InputError names the
 * `flag` and suggests the nearest name.
 *
 *     const target = findDatasetColumn(dataset, params.target, '--target');
 */
export function findDatasetColumn({ columns }: Pick<Dataset, 'columns'>, name: string, flag: string): DatasetColumn {
  const names = columns.map((column) => column.name);
  const [position] = matchNames([name], names);
  if (position >= 0) return columns[position];
  throw new InputError(`${flag}: there is no column ${quote(name)}. ${suggest(name, names)}`);
}

/**
 * The position of each wanted name among the present ones, or −1. A name that is not there exactly may differ in
 * letter case, spaces and punctuation, as long as only one name fits.
 */
export function matchNames(wanted: string[], present: string[]): number[] {
  const positions = new Map(present.map((name, position) => [name, position]));
  const exact = wanted.map((name) => positions.get(name) ?? -1);
  if (!exact.includes(-1)) return exact;
  const freeKeys = present.map((name, position) => (exact.includes(position) ? '' : nameKey(name)));
  const missingKeys = wanted.map((name, index) => (exact[index] < 0 ? nameKey(name) : ''));
  const isAlone = (key: string, keys: string[]): boolean => keys.indexOf(key) === keys.lastIndexOf(key);
  return missingKeys.map((key, index) =>
    key && isAlone(key, freeKeys) && isAlone(key, missingKeys) ? freeKeys.indexOf(key) : exact[index],
  );
}
