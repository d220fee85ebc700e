import type { Column } from './columns.ts';

/** Where the rows of one table come from. */
export interface Source {
  name: string;
  columns: Column[];
  preamble: string[][];
  headerLine?: number;
  /** Whether a point in a number can only be its decimal mark. */
  hasDecimalPoints?: boolean;
  /** The first rows, as text. */
  sample: string[][];
  /** SQL that selects every column by its id, and `_overflows`. */
  select(): string;
  /** Makes `select` add `_position`, which is slower, or stop doing so. */
  numberRows(on: boolean): void;
  /** The line of a text file that a `_position` stands for. In a Parquet file, it is the row. */
  lineAt?(position: number): Promise<number | undefined>;
  /** Whether a query that failed so is worth running again. Throws an InputError where the file is at fault. */
  recover(error: unknown): Promise<boolean>;
  close(): Promise<void>;
}
