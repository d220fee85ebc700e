// What is read from each row of a table, and the SQL that reads it.
import { type Column, parse, type ScanColumns, type Table } from 'headrace/read';
import { truthOf } from './cells.ts';
import type { Intake } from './intake.ts';
import type { TimeSource } from './time-source.ts';

/** One value in each row of a table. */
export interface Measure {
  /** Without one, a row of the history counts as 1. */
  column?: Column;
  /** The last part of its series' id. */
  name?: string;
  /** Its time, where the header gives that. */
  time?: number;
  /** Its month, from 0, where the row's time is a year. */
  month?: number;
}

export interface TablePlan {
  ids: Column[];
  time?: TimeSource;
  measures: Measure[];
  /** For each known column, the table's own, if it has one. */
  known: (Column | undefined)[];
}

/** Stands for a filled cell that is no number. */
export const UNREADABLE = Number.POSITIVE_INFINITY;

/** Where each expression stands among a batch's texts or numbers. */
export interface Places {
  overflows: number;
  ids: number[];
  time?: number;
  offset?: number;
  values: (number | undefined)[];
  known: (number | undefined)[];
}

export async function selectColumns(
  table: Table,
  plan: TablePlan,
  intake: Intake,
): Promise<{ columns: ScanColumns; places: Places }> {
  const columns: ScanColumns = { texts: [], numbers: [] };
  const text = (sql: string): number => columns.texts.push(sql) - 1;
  const number = (sql: string): number => columns.numbers.push(sql) - 1;
  const blankOrUnreadable = (cell: string): number | undefined =>
    cell.trim() === '' || parse.isMissingMark(cell.trim()) ? undefined : UNREADABLE;
  const amount = async (column: Column, otherwise = blankOrUnreadable): Promise<number> =>
    number(await table.number(column, { amounts: true, otherwise }));

  const { time } = plan;
  const places: Places = {
    overflows: number(table.overflows),
    ids: plan.ids.map((column) => text(table.text(column))),
    time: time && (time.kind === 'period' ? text : number)(time.sql),
    offset: time?.offset === undefined ? undefined : number(time.offset),
    values: [],
    known: [],
  };
  for (const { column } of plan.measures) places.values.push(column && (await amount(column)));
  for (const [at, column] of plan.known.entries()) {
    if (!column) places.known.push(undefined);
    else if (intake.known[at].holdsTexts) places.known.push(text(table.text(column)));
    else places.known.push(await amount(column, (cell) => truthOf(cell) ?? blankOrUnreadable(cell)));
  }
  return { columns, places };
}
