import type { Column } from './columns.ts';

/** Where the rows of one table come from. */
export interface Source {
  name: string;
  columns: Column[];
  preamble: string[][];
  headerLine?: number;
  /** Of a text file. */
  separator?: string;
  /** The first rows, as text. */
  sample: string[][];
  /** SQL that selects every column by its id, and `_overflows`. */
  select(): string;
  /** Makes `select` add `_position`: the line of a text file, or the row of a Parquet file. */
  numberRows(): Promise<void>;
  /** Whether a query that failed so is worth running again. Throws an InputError where the file is at fault. */
  recover(error: unknown): Promise<boolean>;
  close(): Promise<void>;
}
