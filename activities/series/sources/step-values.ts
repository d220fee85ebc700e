// Turns one series' rows into a value for each step that has any.
import { quote, quoteAll } from 'headrace/read';
import { endOf, lengthOf, timeAt } from '../grid.ts';
import { describeStep, formatTime } from '../times.ts';
import { firstFrom } from './coverage.ts';
import type { Findings } from './findings.ts';
import type { Intake } from './intake.ts';
import { type Placed, toleranceOf } from './placing.ts';
import { FIELD, RowFault, tableOf } from './rows.ts';
import type { Timeline } from './timeline.ts';

/** What all series are built with. */
export interface Workshop {
  timeline: Timeline;
  intake: Intake;
  /** As in `Census`. */
  ranks: number[];
  findings: Findings;
}

/** The steps that have a value, in order, and the rows that gave them. */
export interface StepValues {
  indexes: number[];
  values: number[];
  rows: number[];
}

const { TIME, VALUE, ORIGIN, KNOWN } = FIELD;
const PARTIAL = 'in a partly covered period';

export function stepValues(id: string, placed: Placed, workshop: Workshop): StepValues {
  return new StepReader(id, placed, workshop).read();
}

class StepReader {
  readonly #id: string;
  readonly #placed: Placed;
  readonly #workshop: Workshop;

  constructor(id: string, placed: Placed, workshop: Workshop) {
    this.#id = id;
    this.#placed = placed;
    this.#workshop = workshop;
  }

  read(): StepValues {
    const { indexes } = this.#placed;
    const { isSummed } = this.#workshop.timeline;
    const usable: number[] = [];
    for (let row = 0; row < indexes.length; row++) if (this.#isUsable(row)) usable.push(row);
    const steps: StepValues = { indexes: [], values: [], rows: [] };
    for (let from = 0, to = 0; from < usable.length; from = to) {
      const index = indexes[usable[from]];
      while (to < usable.length && indexes[usable[to]] === index) to++;
      let value = this.#field(usable[from], VALUE);
      if (to - from === 1 && !isSummed) steps.rows.push(usable[from]);
      else {
        const rows = this.#withoutReplaced(usable.slice(from, to));
        value = isSummed ? this.#sum(rows, index, from === 0 || to === usable.length) : this.#agreed(rows);
        for (const row of rows) steps.rows.push(row);
      }
      steps.indexes.push(index);
      steps.values.push(value);
    }
    return steps;
  }

  #isUsable(row: number): boolean {
    if (Number.isNaN(this.#field(row, VALUE))) return false;
    const { timeline, findings } = this.#workshop;
    const { grid, real, covered, isSummed } = timeline;
    const time = Math.floor(this.#field(row, TIME));
    const index = this.#placed.indexes[row];
    if (time < real.first || time > real.last) return this.#drop(row, 'stray date', findings.stray);
    if (Number.isNaN(index)) return this.#drop(row, "outside the model's steps", findings.closed);
    if (isSummed && (index < covered.from || index >= covered.to)) return this.#drop(row, PARTIAL, findings.partial);
    const miss = this.#placed.misses[row];
    if (miss === 0) return true;
    if (miss > toleranceOf(grid))
      throw this.#fault(
        row,
        `${this.#describe(row)} lies between two of the series' steps of one ${describeStep(grid)}. Correct the time, or sum the rows with --every.`,
      );
    findings.moved.add(() => this.#describe(row));
    return true;
  }

  /** Of rows from several tables, those of the later. Summed rows compete only with those at the same time. */
  #withoutReplaced(rows: number[]): number[] {
    const { timeline, ranks, intake, findings } = this.#workshop;
    const tableAt = (row: number): number => tableOf(this.#field(row, ORIGIN));
    if (timeline.addsTables || rows.every((row) => tableAt(row) === tableAt(rows[0]))) return rows;
    const keyOf = (row: number): number => (timeline.isSummed ? this.#field(row, TIME) : 0);
    const winners = new Map<number, number>();
    for (const row of rows) {
      const best = winners.get(keyOf(row));
      if (best === undefined || ranks[tableAt(row)] > ranks[tableAt(best)]) winners.set(keyOf(row), row);
    }
    return rows.filter((row) => {
      const winner = winners.get(keyOf(row)) as number;
      if (tableAt(row) === tableAt(winner)) return true;
      const [kept, lost] = [winner, row].map((own) => intake.tables[tableAt(own)].name);
      findings.replaced.add(() => `${this.#describe(row)}, where ${kept} replaces ${lost}`);
      return this.#drop(row, this.#areCopies(row, winner) ? 'repeated' : 'replaced by a later file');
    });
  }

  /** The value of rows that share a step: they are copies, or the two readings of a repeated hour. */
  #agreed(rows: number[]): number {
    const { timeline, intake } = this.#workshop;
    const distinct = rows.filter((row, at) => at === 0 || !this.#areCopies(row, rows[at - 1]));
    const [first, second] = distinct;
    const isSameTime = distinct.every((row) => this.#field(row, TIME) === this.#field(first, TIME));
    const readings = isSameTime && this.#timesShown(this.#field(first, TIME)) === 2 ? 2 : 1;
    if (distinct.length <= readings) {
      for (const row of rows.slice(readings)) this.#drop(row, 'repeated');
      return (this.#field(first, VALUE) + this.#field(second ?? first, VALUE)) / 2;
    }
    const later = this.#field(first, ORIGIN) > this.#field(second, ORIGIN) ? first : second;
    const { unusedColumns } = intake.tables[tableOf(this.#field(later, ORIGIN))];
    const where = isSameTime
      ? `at ${this.#timeText(later)}`
      : `in the ${describeStep(timeline.grid)} of ${this.#timeText(later)}`;
    const unused = unusedColumns.length > 0 ? `, such as ${quoteAll(unusedColumns, 4)},` : '';
    throw this.#fault(
      later,
      `series ${quote(this.#id)} has another, different row ${where}. To sum such rows, give --every. If a column${unused} tells them apart, add it with --id-column.`,
    );
  }

  #sum(rows: number[], index: number, isEdge: boolean): number {
    const { timeline, findings } = this.#workshop;
    const { grid, finer, missing } = timeline;
    let total = 0;
    let times = 0;
    for (const [at, row] of rows.entries()) {
      total += this.#field(row, VALUE);
      if (at === 0 || this.#field(row, TIME) !== this.#field(rows[at - 1], TIME)) times++;
      else if (finer && this.#areCopies(row, rows[at - 1]) && this.#timesShown(this.#field(row, TIME)) === 1)
        findings.summedCopies.add(() => this.#describe(row));
    }
    const [start, end] = [timeAt(grid, index), endOf(grid, index)];
    const extra = this.#extraMinutes(start, end);
    // A step that a clock change lengthens or shortens is scaled to its usual length.
    if (!finer) return extra > start - end ? (total * (end - start)) / (end - start + extra) : total;
    const expected = firstFrom(finer, end) - firstFrom(finer, start);
    if (extra !== 0) return (total * expected) / rows.length;
    // A day may lack the hour that a clock change skips.
    const lacking = expected - times;
    if (lacking <= 0 || missing === 'zero') return total;
    const describe = (): string => `${quote(this.#id)} at ${formatTime(grid, start)}`;
    if (lacking <= expected / 10) {
      if (lacking * lengthOf(finer) !== 60 || grid.unit === 'minute') findings.thin.add(describe);
      return total;
    }
    if (isEdge) for (const row of rows) this.#drop(row, PARTIAL, findings.partial);
    else findings.tooThin.add(describe);
    return Number.NaN;
  }

  /** The minutes that clock changes add to a stretch of wall-clock time, or take from it. */
  #extraMinutes(start: number, end: number): number {
    let extra = 0;
    if (this.#workshop.timeline.changes.size === 0) return extra;
    for (let hour = 60 * Math.floor(start / 60); hour < end; hour += 60)
      extra += (this.#timesShown(hour) - 1) * (Math.min(end, hour + 60) - Math.max(start, hour));
    return extra;
  }

  #timesShown(time: number): number {
    return this.#workshop.timeline.changes.get(Math.floor(time / 60)) ?? 1;
  }

  #areCopies(a: number, b: number): boolean {
    for (let field: number = TIME; field < this.#placed.width; field++) {
      const [first, second] = [this.#field(a, field), this.#field(b, field)];
      if (field !== ORIGIN && first !== second && !(field >= KNOWN && Object.is(first, second))) return false;
    }
    return true;
  }

  #field(row: number, field: number): number {
    return this.#placed.cells[row * this.#placed.width + field];
  }

  #drop(row: number, reason: string, found?: Findings['stray']): false {
    this.#workshop.intake.drop(reason, this.#field(row, ORIGIN));
    found?.add(() => this.#describe(row));
    return false;
  }

  #timeText(row: number): string {
    const { grid } = this.#workshop.timeline;
    return formatTime(grid.unit === 'number' ? grid : { unit: 'minute' }, this.#field(row, TIME)).replace(
      grid.unit === 'minute' ? /$/ : 'T00:00:00',
      '',
    );
  }

  #describe(row: number): string {
    return `${quote(this.#id)} at ${this.#timeText(row)}`;
  }

  #fault(row: number, cause: string): RowFault {
    return new RowFault(this.#field(row, ORIGIN), cause);
  }
}
