// The cleaned data: every series on one grid of steps, stored in partitions.
import { defineFormat, type Ref } from 'headrace/pipeline';
import type { DateOrder } from 'headrace/read';
import type { Grid, Habit } from './grid.ts';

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
  /** Where in its step it dates a value, unless that is the step's start. */
  habit?: Habit;
  /** For each known column, the grid's indexes at which it is NaN because its category is a new one. */
  unseen?: number[][];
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

/** What is known of the wall clock. With none of these, times are local ones in an unknown place. */
export interface Clock {
  zone?: string;
  /** Without a zone: the offsets that the times were written with, each from a wall-clock minute on. */
  offsets?: { from: number; minutes: number }[];
  /** Without either: a zone whose clocks change when the data's do. */
  changesLike?: string;
}

/** How the files were read, so that newer ones are read alike. */
export interface Layout {
  form: 'long' | 'wide' | 'events';
  idColumns: string[];
  /** Where a flag named it. */
  timeColumn?: string;
  /** It is empty where rows are counted, and absent where every column of numbers is a series. */
  valueColumns?: string[];
  dateOrder?: DateOrder;
  every?: string;
  /** With `every`: the steps of the values that are summed. Events have none. */
  finer?: Grid;
  missing: 'unknown' | 'zero';
}

export interface Panel {
  grid: Grid;
  known: KnownColumn[];
  /** The series are in the order of their ids, within and across partitions. */
  partitions: Partition[];
  /** The grid's indexes of the earliest value, and of the step after the latest. */
  span: { from: number; to: number };
  /** The times of the earliest and the latest value, in minutes since 1970 on the wall clock. */
  extent: { first: number; last: number };
  clock: Clock;
  layout: Layout;
  /** The names of the files that gave the known columns' future. */
  futureFiles: string[];
}

export const SERIES = defineFormat<Series[]>('series-partition', 1);

export function countSeries({ partitions }: Panel): number {
  return partitions.reduce((total, { count }) => total + count, 0);
}
