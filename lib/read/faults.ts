import type { InputError } from '../errors.ts';
import { count, percent, quote } from '../wording.ts';
import type { Column } from './columns.ts';
import type { Values } from './database.ts';
import type { Table } from './table.ts';

/** One reason to drop a row. */
export interface Fault {
  reason: string;
  /** SQL over `rows`. */
  when: string;
  /** The column whose cell shows the fault. One that the user asked for, such as another site, has none. */
  column?: Column;
  /** What to try where many rows have it, as a sentence. */
  cure?: string;
}

/** A reason that drops more than this share of a table's rows gets a warning. */
export const NOTABLE_SHARE = 0.03;

/** SQL for the number of the first condition that holds, counted from 1, or 0 where none does. */
export function firstFault(conditions: string[]): string {
  return `CASE ${conditions.map((condition, index) => `WHEN ${condition} THEN ${index + 1}`).join(' ')} ELSE 0 END`;
}

/** The fault of a row that has more cells than the header. */
export function overflowFault(table: Table): Fault {
  const cure = 'Check the separator and the quotes.';
  return { reason: 'more cells than the header', when: table.overflows, column: table.columns[0], cure };
}

/** How many rows of a table have each fault, with the messages that follow from that. */
export class FaultTally {
  readonly read: number;
  readonly kept: number;
  readonly dropped: Record<string, number> = {};
  readonly #table: Table;
  readonly #faults: Fault[];
  readonly #values: Values | undefined;

  /** `rows` counts the rows by `firstFault`'s number, those with no fault first. */
  constructor(table: Table, faults: Fault[], rows: number[], values?: Values) {
    [this.#table, this.#faults, this.#values] = [table, faults, values];
    this.kept = rows[0] ?? 0;
    this.read = this.kept;
    for (const [at, { reason }] of faults.entries()) {
      this.dropped[reason] = rows[at + 1] ?? 0;
      this.read += this.dropped[reason];
    }
  }

  /** The share of rows dropped for this reason, among those that the user has not filtered out before. */
  share(reason: string): number {
    return this.dropped[reason] / this.#wanted(reason);
  }

  #wanted(reason: string): number {
    const earlier = this.#faults.slice(
      0,
      this.#faults.findIndex((fault) => fault.reason === reason),
    );
    return earlier.reduce((rows, fault) => rows - (fault.column ? 0 : this.dropped[fault.reason]), this.read);
  }

  /** An error about the first row that is dropped for this reason. `cause` gets its cell, and the cure follows it. */
  errorAt(reason: string, cause: (cell: string) => string): Promise<InputError> {
    const at = this.#faults.findIndex((fault) => fault.reason === reason);
    const code = firstFault(this.#faults.slice(0, at + 1).map(({ when }) => when));
    const { column = this.#table.columns[0], cure = '' } = this.#faults[at];
    return this.#table.errorAt(
      `(${code}) = ${at + 1}`,
      column,
      (cell) => `${cause(cell)} ${cure}`.trim(),
      this.#values,
    );
  }

  /** Refuses the table if most of its rows are dropped for this reason. `cause` follows the quoted cell. */
  async refuseIfMost(reason: string, cause: string): Promise<void> {
    if (!(this.share(reason) > 0.5)) return;
    throw await this.errorAt(reason, (cell) => `${quote(cell)} ${cause}. Most rows are like it.`);
  }

  /** A warning, with a line and a cell, for each reason that drops more than a few percent of the rows. */
  async warnings(): Promise<string[]> {
    const warnings: string[] = [];
    for (const { reason, column } of this.#faults) {
      // In a file of one day, a single row is more than a few percent.
      if (!column || !(this.share(reason) > (this.dropped[reason] > 2 ? NOTABLE_SHARE : 0.25))) continue;
      const rows = `${count(this.dropped[reason])} of ${count(this.#wanted(reason))} rows (${percent(this.share(reason))})`;
      const { message } = await this.errorAt(
        reason,
        (cell) => `${rows} are dropped: ${reason}. This one has ${quote(cell.trim())} under ${quote(column.name)}.`,
      );
      warnings.push(message);
    }
    return warnings;
  }
}

/**
 * Parses a table's rows once, into the SQL table `staged`. That has the columns in `select`, and `fault`, which is 0 for
 * a row that is kept. A row with too many cells comes first among the faults, and a table of such rows is refused.
 */
export async function stageRows(
  table: Table,
  { select, faults, values }: { select: string; faults: Fault[]; values?: Values },
): Promise<FaultTally> {
  const overflow = overflowFault(table);
  const all = [overflow, ...faults];
  await table.query(
    `CREATE TABLE staged AS SELECT (${firstFault(all.map(({ when }) => when))})::TINYINT AS fault, ${select} FROM rows`,
    values,
  );
  const { fault, n } = await table.query<Record<'fault' | 'n', number>>(
    'SELECT fault, count(*) AS n FROM staged GROUP BY 1',
  );
  const rows = Array.from({ length: all.length + 1 }, (_, code) => n[fault.indexOf(code)] ?? 0);
  const tally = new FaultTally(table, all, rows, values);
  await tally.refuseIfMost(overflow.reason, 'starts a row with more cells than the header');
  return tally;
}
