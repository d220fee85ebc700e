// Reads a table's rows into the scratch folder, and counts those that cannot be used.
import { AFTER_CUTOFF } from 'headrace/pipeline';
import {
  type Batch,
  type Column,
  headers,
  type Notes,
  parse,
  quote,
  type ScanColumns,
  type Table,
} from 'headrace/read';
import { counted } from 'headrace/report';
import { truthOf } from './cells.ts';
import { joinId } from './ids.ts';
import { ALL_SERIES, type Intake, type ReadTable } from './intake.ts';
import { readPeriod } from './periods.ts';
import { FIELD, originOf, RowFile } from './rows.ts';
import type { TimeSource } from './time-source.ts';

/** One value in each row of a table. */
export interface Measure {
  /** Without one, a row of the history counts as 1. */
  column?: Column;
  /** The last part of its series' id. */
  name?: string;
  /** Its time, where the header gives that. */
  time?: number;
}

export interface TablePlan {
  ids: Column[];
  time?: TimeSource;
  measures: Measure[];
  /** For each known column, the table's own, if it has one. */
  known: (Column | undefined)[];
}

interface Target {
  intake: Intake;
  notes: Notes;
  cutoff: number;
  path: string;
  about: Omit<ReadTable, 'rows' | 'read' | 'valuesPerRow' | 'offsets'>;
}

/** The rows with one fault, and the first of them. */
interface Finding {
  count: number;
  row: number;
  column: Column;
}

const FAULTS = {
  'more cells than the header': 'starts a row with more cells than the header. Check the separator and the quotes',
  'unreadable time': 'is not a time. --time-column and --date-order say where and how to read it',
  'no id': 'is no id. Fill in the id on every row',
  'unreadable value': 'is not a number',
  'unreadable known value': 'is not a number, as the rest of its column is',
};
type Fault = keyof typeof FAULTS;

/** Stands for a filled cell that is no number. */
const UNREADABLE = Number.POSITIVE_INFINITY;
const { SERIES, TIME, VALUE, ORIGIN, KNOWN } = FIELD;

export async function spillTable(table: Table, plan: TablePlan, target: Target): Promise<void> {
  const { intake, notes, about } = target;
  const { columns, places } = await selectColumns(table, plan, intake);
  let spill!: Spill;
  await table.scan(columns, () => {
    spill = new Spill(table, plan, places, target);
    return (batch) => spill.take(batch);
  });
  const { rows, read, offsets, findings } = spill;
  const valuesPerRow = plan.measures.length;
  const origin = originOf(intake.tables.length, 0);
  intake.tables.push({ ...about, rows, read, offsets, valuesPerRow });
  intake.drop(AFTER_CUTOFF, origin, spill.afterCutoff);

  for (const [fault, { count, row, column }] of findings) {
    const isOfCell = fault === 'unreadable value' || fault === 'unreadable known value';
    const isFatal = count > (fault === 'unreadable value' ? read * valuesPerRow - spill.afterCutoff : read) / 2;
    const outcome = isOfCell
      ? `${counted(count, 'such cell')} taken for blank`
      : `${counted(count, 'such row')} dropped`;
    const error = await table.errorAtRow(row, column, (cell) => {
      if (count === 1 && headers.isTotalName(cell.trim()))
        return `the row with ${quote(cell)} is taken for a total, and dropped.`;
      return `${quote(cell.trim())} under ${quote(column.name)} ${FAULTS[fault]}. ${isFatal ? 'Most rows are like it' : outcome}.`;
    });
    if (isFatal) throw error;
    notes.warn(error.message);
    if (fault !== 'unreadable known value') intake.drop(fault, origin, isOfCell ? count : count * valuesPerRow);
  }
}

/** Where each expression stands among a batch's texts or numbers. */
interface Places {
  overflows: number;
  ids: number[];
  time?: number;
  offset?: number;
  values: (number | undefined)[];
  known: (number | undefined)[];
}

async function selectColumns(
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

/** One pass over a table. */
class Spill {
  readonly rows: RowFile;
  readonly offsets = new Map<number, number>();
  readonly findings = new Map<Fault, Finding>();
  read = 0;
  afterCutoff = 0;
  readonly #table: Table;
  readonly #plan: TablePlan;
  readonly #places: Places;
  readonly #target: Target;
  readonly #row: Float64Array;
  readonly #periods = new Map<string | null, number>();
  /** The series of each measure, by the cells of the id columns. */
  readonly #series = new Map<string, number[]>();

  constructor(table: Table, plan: TablePlan, places: Places, target: Target) {
    this.#table = table;
    this.#plan = plan;
    this.#places = places;
    this.#target = target;
    this.#row = new Float64Array(KNOWN + plan.known.length);
    this.rows = new RowFile(target.path, this.#row.length);
  }

  take(batch: Batch): void {
    const { ids, time: source } = this.#plan;
    for (let at = 0; at < batch.rows; at++, this.read++) {
      const time = this.#timeAt(batch, at);
      const series = this.#seriesAt(batch, at);
      if (batch.numbers[this.#places.overflows][at]) this.#note('more cells than the header', this.#table.columns[0]);
      else if (source && Number.isNaN(time)) this.#note('unreadable time', source.columns[0]);
      else if (!series) this.#note('no id', ids[0]);
      else this.#addRow(batch, at, time, series);
    }
  }

  #addRow(batch: Batch, at: number, time: number, series: number[]): void {
    const { measures, known } = this.#plan;
    const { intake, cutoff, about } = this.#target;
    const row = this.#row;
    row[ORIGIN] = originOf(intake.tables.length, this.read);
    for (let column = 0; column < known.length; column++) row[KNOWN + column] = this.#knownAt(batch, at, column);
    if (this.#places.offset !== undefined) this.#noteOffset(time, batch.numbers[this.#places.offset][at]);
    for (let measure = 0; measure < measures.length; measure++) {
      const place = this.#places.values[measure];
      row[SERIES] = series[measure];
      row[TIME] = measures[measure].time ?? time;
      row[VALUE] = place === undefined ? 1 : batch.numbers[place][at];
      if (about.isFuture) row[VALUE] = Number.NaN;
      else if (row[TIME] >= cutoff) {
        this.afterCutoff++;
        row[VALUE] = Number.NaN;
      } else if (row[VALUE] === UNREADABLE) {
        this.#note('unreadable value', measures[measure].column as Column);
        row[VALUE] = Number.NaN;
      }
      if (known.length > 0 || !Number.isNaN(row[VALUE])) this.rows.add(row);
    }
  }

  #timeAt({ texts, numbers }: Batch, at: number): number {
    const place = this.#places.time;
    if (place === undefined) return Number.NaN;
    if (this.#plan.time?.kind !== 'period') return numbers[place][at];
    const text = texts[place][at];
    if (!this.#periods.has(text)) this.#periods.set(text, readPeriod(text ?? '') ?? Number.NaN);
    return this.#periods.get(text) as number;
  }

  /** Undefined where the id is blank. */
  #seriesAt({ texts }: Batch, at: number): number[] | undefined {
    const places = this.#places.ids;
    let key = places.length > 0 ? (texts[places[0]][at] ?? '') : '';
    for (let part = 1; part < places.length; part++) key += `\0${texts[places[part]][at] ?? ''}`;
    let series = this.#series.get(key);
    if (series) return series;
    const parts = places.map((place) => texts[place][at] ?? '');
    if (parts.length > 0 && !parts.some(Boolean)) return undefined;
    const codeOf = (all: string[]): number =>
      all.length > 0 ? this.#target.intake.ids.codeOf(joinId(all)) : ALL_SERIES;
    series = this.#plan.measures.map(({ name }) => codeOf(name === undefined ? parts : [...parts, name]));
    this.#series.set(key, series);
    return series;
  }

  #knownAt({ texts, numbers }: Batch, at: number, column: number): number {
    const place = this.#places.known[column];
    if (place === undefined) return Number.NaN;
    const source = this.#target.intake.known[column];
    if (source.holdsTexts) {
      const text = texts[place][at];
      return text === null ? Number.NaN : source.texts.codeOf(text);
    }
    if (numbers[place][at] !== UNREADABLE) return numbers[place][at];
    this.#note('unreadable known value', this.#plan.known[column] as Column);
    return Number.NaN;
  }

  #noteOffset(time: number, offset: number): void {
    const quarter = Math.floor((time - offset) / 15);
    const seen = this.offsets.get(quarter);
    if (seen !== offset) this.offsets.set(quarter, seen === undefined ? offset : Number.NaN);
  }

  #note(fault: Fault, column: Column): void {
    const finding = this.findings.get(fault) ?? { count: 0, row: this.read, column };
    finding.count++;
    this.findings.set(fault, finding);
  }
}
