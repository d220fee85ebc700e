// What the files gave: their rows in the scratch folder, with the texts that the rows' codes stand for.
import type { FileRef, RowCounts } from 'headrace/pipeline';
import type { DateOrder } from 'headrace/read';
import { type RowFile, type Rows, tableOf } from './rows.ts';
import { addTo, Dictionary } from './tally.ts';

/** The code of the rows that a future file without an id gives to all series. */
export const ALL_SERIES = -1;

export interface ReadTable {
  name: string;
  file: FileRef;
  /** Its place among the file's tables. */
  member: number;
  isFuture: boolean;
  rows: RowFile[];
  /** The number of the file's rows. */
  read: number;
  /** The values in a row of the file, each of which is a row here. */
  valuesPerRow: number;
  idColumns: string[];
  /** As in `Layout`. */
  valueColumns?: string[];
  unusedColumns: string[];
  hasCalendar: boolean;
  dateOrder?: DateOrder;
  /** The offset from UTC, by the instant's quarter of an hour. It is NaN where the rows disagree. */
  offsets: Map<number, number>;
}

/** The tables' rows, some at a time. */
export function* rowsOf(tables: ReadTable[]): Generator<Rows> {
  for (const file of tables.flatMap(({ rows }) => rows)) yield* file.pieces();
}

export interface KnownSource {
  name: string;
  /** It is undefined until a table has shown what the column holds. */
  holdsTexts?: boolean;
  texts: Dictionary;
}

export class Intake {
  readonly tables: ReadTable[] = [];
  readonly ids = new Dictionary();
  readonly known: KnownSource[];
  readonly #dropped = new Map<string, number>();

  constructor(known: Omit<KnownSource, 'texts'>[]) {
    this.known = known.map((column) => ({ ...column, texts: new Dictionary() }));
  }

  /** The tables of the history. */
  get history(): ReadTable[] {
    return this.tables.filter(({ isFuture }) => !isFuture);
  }

  /** Counts dropped values. One of a wide table counts as its share of a row. */
  drop(reason: string, origin: number, values = 1): void {
    const table = this.tables[tableOf(origin)];
    if (!table.isFuture) addTo(this.#dropped, reason, values / table.valuesPerRow);
  }

  dropped(reason: string): number {
    return Math.round(this.#dropped.get(reason) ?? 0);
  }

  counts(): RowCounts {
    const read = this.history.reduce((rows, table) => rows + table.read, 0);
    const counts: RowCounts = { read, kept: read, dropped: {} };
    for (const reason of this.#dropped.keys()) {
      const rows = Math.min(counts.kept, this.dropped(reason));
      if (rows > 0) counts.dropped[reason] = rows;
      counts.kept -= rows;
    }
    return counts;
  }
}
