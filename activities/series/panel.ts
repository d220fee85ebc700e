// The cleaned data: every series on one grid of steps, stored in partitions.
import { defineFormat, type Ref } from 'headrace/pipeline';
import type { Grid } from './grid.ts';

export interface Series {
  id: string;
  /** The grid's index of the first value. */
  start: number;
  /** One for each step. NaN is unknown, and neither the first nor the last is. */
  values: Float64Array;
  /** One array for each known column, from `start` on. It runs past `values` where the future is given. NaN is unknown. */
  known: Float32Array[];
  /** Whether it stopped well before the data's end. */
  ended: boolean;
}

export interface KnownColumn {
  name: string;
  /** For a column of texts: its values are places in this list, which has at most 255. */
  categories?: string[];
}

export interface Partition {
  series: Ref<Series[]>;
  count: number;
  /** The number of steps, over all its series. */
  cells: number;
}

export interface Panel {
  grid: Grid;
  known: KnownColumn[];
  /** The series are in the order of their ids, within and across partitions. */
  partitions: Partition[];
  /** The grid's indexes of the earliest value, and of the step after the latest. */
  span: { from: number; to: number };
}

export const SERIES = defineFormat<Series[]>('series-partition', 1);
