// One pass over a table, which writes its rows to the scratch folder and notes those that cannot be used.
import type { Batch, Column, Table } from 'headrace/read';
import { timeOfUnits, unitsAt } from '../grid.ts';
import { joinId } from './ids.ts';
import { ALL_SERIES, type Intake } from './intake.ts';
import { readPeriod } from './periods.ts';
import { FIELD, originOf, RowFile } from './rows.ts';
import { type Places, type TablePlan, UNREADABLE } from './table-plan.ts';

export interface SpillTarget {
  intake: Intake;
  cutoff: number;
  path: string;
  isFuture: boolean;
}

export type Fault =
  'more cells than the header' | 'unreadable time' | 'no id' | 'unreadable value' | 'unreadable known value';

/** The rows with one fault, and the first of them. */
export interface Finding {
  count: number;
  row: number;
  column: Column;
}

const { SERIES, TIME, VALUE, ORIGIN, KNOWN } = FIELD;
const NO_ID = -2;
const MOST_CODES = 2 ** 26;

export class Spill {
  readonly rows: RowFile;
  readonly offsets = new Map<number, number>();
  readonly findings = new Map<Fault, Finding>();
  read = 0;
  afterCutoff = 0;
  readonly #table: Table;
  readonly #plan: TablePlan;
  readonly #places: Places;
  readonly #target: SpillTarget;
  readonly #row: Float64Array;
  /** The time of each period's code. */
  readonly #periods: number[] = [];
  /** For each id column after the first, a number for each pair of its code and that of the columns before it. */
  readonly #pairs: Map<number, number>[];
  /** For each combination of the id columns' cells, the series of each measure. */
  readonly #series: number[] = [];

  constructor(table: Table, plan: TablePlan, places: Places, target: SpillTarget) {
    this.#table = table;
    this.#plan = plan;
    this.#places = places;
    this.#target = target;
    this.#pairs = plan.ids.map(() => new Map());
    this.#row = new Float64Array(KNOWN + plan.known.length);
    this.rows = new RowFile(target.path, this.#row.length);
  }

  take(batch: Batch): void {
    const source = this.#plan.time;
    for (let at = 0; at < batch.rows; at++, this.read++) {
      const time = this.#timeAt(batch, at);
      if (batch.numbers[this.#places.overflows][at]) this.#note('more cells than the header', this.#table.columns[0]);
      else if (source && Number.isNaN(time)) this.#note('unreadable time', source.columns[0]);
      else this.#addRow(batch, at, time);
    }
  }

  #addRow(batch: Batch, at: number, time: number): void {
    const { ids, measures, known } = this.#plan;
    const { intake, cutoff, isFuture } = this.#target;
    const first = this.#seriesAt(batch, at);
    if (this.#series[first] === NO_ID) {
      this.#note('no id', ids[0]);
      return;
    }
    const row = this.#row;
    row[ORIGIN] = originOf(intake.tables.length, this.read);
    for (let column = 0; column < known.length; column++) row[KNOWN + column] = this.#knownAt(batch, at, column);
    if (this.#places.offset !== undefined) this.#noteOffset(time, batch.numbers[this.#places.offset][at]);
    for (let measure = 0; measure < measures.length; measure++) {
      const place = this.#places.values[measure];
      row[SERIES] = this.#series[first + measure];
      const { month, time: own = time } = measures[measure];
      row[TIME] = month ? timeOfUnits('month', unitsAt('month', own) + month) : own;
      row[VALUE] = place === undefined ? 1 : batch.numbers[place][at];
      if (isFuture) row[VALUE] = Number.NaN;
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
    const { codes, cells } = texts[place];
    this.#periods[codes[at]] ??= readPeriod(cells[codes[at]] ?? '') ?? Number.NaN;
    return this.#periods[codes[at]];
  }

  /** Where the row's series start in `#series`. */
  #seriesAt({ texts }: Batch, at: number): number {
    const places = this.#places.ids;
    let key = places.length > 0 ? texts[places[0]].codes[at] : 0;
    for (let part = 1; part < places.length; part++) {
      const [pairs, pair] = [this.#pairs[part], key * MOST_CODES + texts[places[part]].codes[at]];
      key = pairs.get(pair) ?? pairs.size;
      if (key === pairs.size) pairs.set(pair, key);
    }
    const first = key * this.#plan.measures.length;
    if (this.#series[first] !== undefined) return first;
    const parts = places.map((place) => texts[place].cells[texts[place].codes[at]] ?? '');
    for (const [measure, { name }] of this.#plan.measures.entries()) {
      const all = name === undefined ? parts : [...parts, name];
      if (parts.length > 0 && !parts.some(Boolean)) this.#series[first + measure] = NO_ID;
      else this.#series[first + measure] = all.length > 0 ? this.#target.intake.ids.codeOf(joinId(all)) : ALL_SERIES;
    }
    return first;
  }

  #knownAt({ texts, numbers }: Batch, at: number, column: number): number {
    const place = this.#places.known[column];
    if (place === undefined) return Number.NaN;
    const source = this.#target.intake.known[column];
    if (source.holdsTexts) {
      const text = texts[place].cells[texts[place].codes[at]];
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
