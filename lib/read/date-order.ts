import { quote } from '../wording.ts';
import type { Column } from './columns.ts';
import { type Relation, Unsettled } from './relation.ts';
import { type DateOrder, needsOrder, readTime, type WrittenTime } from './time-spelling.ts';

/** Dates with a number from 13 to 31 in first or second place. */
const TELLING = /^\D*(\d\d?[-/.] ?)?(1[3-9]|2\d|3[01])[-/.] ?\d/;
const DOTTED = /^\D*\d\d?\./;
/** 14-04-01 is as likely to start with the year as to end with it. */
const SHORT_DASHED = /^\D*\d\d-\d\d-\d\d(\D|$)/;
const CURE = 'Give --date-order dmy, mdy or ymd.';

/** The order of day and month that some columns share: given, or shown by a date that has only one reading. */
export class SharedOrder {
  readonly #relation: Relation;
  readonly #columns: Column[];
  readonly #given: DateOrder | undefined;
  #order: DateOrder | undefined;

  constructor(relation: Relation, columns: Column[], given?: DateOrder) {
    this.#relation = relation;
    this.#columns = columns;
    this.#given = given;
    this.#order = given ?? orderShownBy(columns.flatMap((column) => relation.sample(column)));
  }

  get order(): DateOrder | undefined {
    return this.#order;
  }

  /** Searches the whole file for the order, which `cell` needs. */
  async settle(column: Column, cell: string): Promise<void> {
    for (const other of this.#columns) this.#order ??= orderShownBy(await this.#relation.search(other, TELLING));
    if (!this.#order && DOTTED.test(cell)) this.#order = 'dmy';
    if (this.#order) return;
    throw await this.#relation.errorAtCell(
      column,
      cell,
      `the date ${quote(cell.trim())} is ambiguous, and no other date shows the order of day and month. ${CURE}`,
    );
  }

  isAmbiguous(cell: string): boolean {
    return !this.#order && needsOrder(cell) && Boolean(readTime(cell, 'dmy') ?? readTime(cell, 'mdy'));
  }

  read(column: Column, cell: string): WrittenTime | undefined {
    if (this.isAmbiguous(cell)) throw new Unsettled(() => this.settle(column, cell));
    const order = this.#order ?? 'mdy';
    const time = readTime(cell, order);
    if (time || this.#given || !readTime(cell, order === 'dmy' ? 'mdy' : 'dmy')) return time;
    // With both orders in one file, dates such as 01/02 would be misread unseen.
    const [here, elsewhere] = order === 'dmy' ? ['month', 'day'] : ['day', 'month'];
    const cause = `the date ${quote(cell.trim())} has the ${here} first, but others have the ${elsewhere} first.`;
    throw new Unsettled(async () => {
      throw await this.#relation.errorAtCell(column, cell, `${cause} Spell them alike, or choose with --date-order.`);
    });
  }
}

export function orderShownBy(cells: string[]): DateOrder | undefined {
  for (const cell of cells.filter((text) => TELLING.test(text))) {
    const [dayFirst, monthFirst] = [readTime(cell, 'dmy'), readTime(cell, 'mdy')];
    if (monthFirst && !dayFirst) return 'mdy';
    if (dayFirst && !monthFirst && !SHORT_DASHED.test(cell)) return 'dmy';
  }
  return undefined;
}
