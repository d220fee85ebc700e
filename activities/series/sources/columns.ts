// Decides which columns of a table are the id and the values, and says so wherever that was not plain.
import { InputError } from 'headrace/pipeline';
import { type Column, headers, type Notes, quote, quoteAll, type Table } from 'headrace/read';
import { holdsNumbers } from './cells.ts';
import { isLabelName, NAMES } from './names.ts';
import { holdsTimes, type TimeSource } from './time-source.ts';

/** A list that is absent is left to the table, and an empty one means that there is no such column. */
export interface ColumnChoice {
  timeColumn?: string;
  idColumns?: string[];
  valueColumns?: string[];
  /** Whether every column of numbers is a series, as it was in the files that the model was trained on. */
  isWide?: boolean;
  every?: string;
}

export interface SeriesColumns {
  ids: Column[];
  /** None where the rows are counted. */
  values: Column[];
  /** Whether the table's columns were taken for series without being named. */
  isWide: boolean;
  unused: Column[];
}

const namesOf = (columns: Column[]): string => quoteAll(columns.map(({ name }) => name));

export function requireColumn(table: Table, given: string, what: string, flag: string): Column {
  return table.require({ what, names: [], flag, given });
}

/** Those of the columns that have one of the names, in the names' order. */
export function columnsNamed(columns: Column[], names: string[]): Column[] {
  const keys = columns.map(({ name }) => headers.keyOf(name.replace(/\s*[([].*[)\]]$/, '')));
  return names.map(headers.keyOf).flatMap((key) => columns.filter((_, at) => keys[at] === key));
}

export async function findSeriesColumns(
  table: Table,
  { time, known }: { time: TimeSource; known: Column[] },
  choice: ColumnChoice,
  notes: Notes,
): Promise<SeriesColumns> {
  const givenIds = choice.idColumns?.map((name) => requireColumn(table, name, 'id', '--id-column'));
  const givenValues = choice.valueColumns?.map((name) => requireColumn(table, name, 'value', '--value-column'));
  const taken = [...time.columns, ...known, ...(givenIds ?? []), ...(givenValues ?? [])];
  const twice = taken.find((column, at) => taken.indexOf(column) < at);
  if (twice)
    throw refusal(
      table,
      `${quote(twice.name)} is given two roles among the id, the time, the value and the known columns.`,
    );

  const free = table.columns.filter((column) => !taken.includes(column) && !headers.isIndexName(column.name));
  const warn = (text: string): void => notes.warn(`${table.name}: ${text}`);
  const ids = givenIds ?? (await findIds(table, { free, time, every: choice.every }, warn));
  const rest = free.filter((column) => !ids.includes(column));
  const otherTimes = rest.filter((column) => holdsTimes(table, column));
  if (choice.timeColumn === undefined && otherTimes.length > 0 && headers.keyOf(time.columns[0].name) !== 'ds')
    warn(
      `${quote(time.columns[0].name)} is taken for the time, and not ${namesOf(otherTimes)}. --time-column confirms that, or names another column.`,
    );
  const numbers = rest.filter((column) => holdsNumbers(table, column) && !isLabelName(column.name));
  const { values, isWide } = givenValues
    ? { values: givenValues, isWide: false }
    : findValues(table, { rest, numbers, hasId: ids.length > 0 }, choice, warn);
  if (values.length === 0 && choice.every === undefined)
    throw refusal(
      table,
      'there is no column of numbers to forecast. Name it with --value-column, or count the rows with --every, as in --every day.',
    );
  return { ids, values, isWide, unused: rest.filter((column) => !values.includes(column)) };
}

async function findIds(
  table: Table,
  { free, time, every }: { free: Column[]; time: TimeSource; every?: string },
  warn: (text: string) => void,
): Promise<Column[]> {
  const [whole] = columnsNamed(free, NAMES.wholeId);
  const parts = columnsNamed(free, NAMES.idPart);
  // A plain `id` may number the rows.
  const isRowKey = whole && headers.keyOf(whole.name) === 'id' && (await rowsPerKey(table, [whole])) < 1.5;
  if (whole && !isRowKey) return [whole];
  // In a wide table, `store` and `online` may be two series. Its times do not repeat, and its numbers seldom do.
  const mayBeSeries =
    parts.every((column) => holdsNumbers(table, column) && !isLabelName(column.name)) &&
    columnsNamed(free, NAMES.value).length === 0;
  const areSeries = async (): Promise<boolean> =>
    (await rowsPerKey(table, time.columns)) < 1.2 && (await rowsPerKey(table, parts)) < 3;
  if (parts.length > 0 && !(mayBeSeries && every === undefined && (await areSeries()))) {
    if (parts.length > 1 || every !== undefined)
      warn(
        `there is a series for each ${parts.map(({ name }) => quote(name)).join(' and ')}. --id-column chooses other columns, or none.`,
      );
    return parts;
  }
  const texts = free.filter((column) => column !== whole && !holdsNumbers(table, column) && !holdsTimes(table, column));
  if (texts.length === 0) return [];
  if (every !== undefined) {
    warn(`the rows are summed whatever their ${namesOf(texts)}. For a series each, name a column with --id-column.`);
    return [];
  }
  if (texts.length > 1 || (await rowsPerKey(table, time.columns)) < 1.2) return [];
  warn(
    `${namesOf(texts)} is taken for the id, as the times repeat. --id-column confirms that, or names another column.`,
  );
  return texts;
}

async function rowsPerKey(table: Table, columns: Column[]): Promise<number> {
  const { ratio } = await table.query<{ ratio: number }>(
    `SELECT count(*) / count(DISTINCT hash(${columns.map(({ id }) => id)})) AS ratio FROM rows`,
  );
  return ratio[0];
}

function findValues(
  table: Table,
  { rest, numbers, hasId }: { rest: Column[]; numbers: Column[]; hasId: boolean },
  { isWide, every }: ColumnChoice,
  warn: (text: string) => void,
): Pick<SeriesColumns, 'values' | 'isWide'> {
  const usual = isWide ? [] : columnsNamed(rest, NAMES.value);
  if (usual[0] && headers.keyOf(usual[0].name) === 'y') return { values: [usual[0]], isWide: false };
  const candidates = usual.length > 0 ? usual : numbers;
  if (candidates.length === 0) return { values: [], isWide: false };
  if (candidates.length === 1 && !isWide) {
    const others = numbers.filter((column) => column !== candidates[0]);
    if (others.length > 0)
      warn(
        `${namesOf(candidates)} is forecast, and ${namesOf(others)} left out. --value-column names the columns to forecast, and --known those whose future is known.`,
      );
    else if (every !== undefined && usual.length === 0)
      warn(`${namesOf(candidates)} is summed. To count the rows instead, give --value-column none.`);
    return { values: candidates, isWide: false };
  }
  if (hasId || usual.length > 1)
    throw refusal(
      table,
      `several columns could hold the value: ${namesOf(candidates)}. Choose one or more with --value-column.`,
    );

  const totals = numbers.filter(({ name }) => headers.isTotalName(name) || /^total\b|\btotal$/i.test(name));
  // Where most names have the word, it is part of what the columns measure.
  const leftOut = 2 * totals.length < numbers.length ? totals : totals.filter(({ name }) => headers.isTotalName(name));
  const values = numbers.filter((column) => !leftOut.includes(column));
  if (leftOut.length > 0) warn(`${namesOf(leftOut)} is taken for a summary of the other columns, and left out.`);
  const texts = rest.filter((column) => !numbers.includes(column));
  const ignored = texts.length > 0 ? ` It leaves out ${namesOf(texts)}.` : '';
  if (!isWide)
    warn(`it is read as a series for each of ${namesOf(values)}.${ignored} --value-column chooses among the columns.`);
  return { values, isWide: true };
}

/** The id columns of a table with a column per date: those with usual names, or else all that hold texts. */
export function findRowLabels(table: Table, rest: Column[], choice: ColumnChoice, notes: Notes): Column[] {
  if (choice.idColumns) return choice.idColumns.map((name) => requireColumn(table, name, 'id', '--id-column'));
  const [whole] = columnsNamed(rest, NAMES.wholeId);
  const parts = whole ? [whole] : columnsNamed(rest, NAMES.idPart);
  const ids =
    parts.length > 0
      ? parts
      : rest.filter(
          (column) => !holdsNumbers(table, column) || (isLabelName(column.name) && !headers.isIndexName(column.name)),
        );
  const leftOut = rest.filter((column) => !ids.includes(column));
  if (leftOut.length > 0)
    notes.warn(
      `${table.name}: it is read as a row for each series and a column for each date, without ${namesOf(leftOut)}. --id-column names the columns of the id.`,
    );
  return ids;
}

function refusal(table: Table, cause: string): InputError {
  return new InputError(cause, { file: table.name, line: table.headerLine });
}
