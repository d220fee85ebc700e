import type { Matrix } from 'headrace/ml';
import { calendar } from 'headrace/pipeline';
import { EVENT_OFFSETS } from '../sources/venues.ts';
import { ELEMENT_NAMES, weatherOn } from '../sources/weather-days.ts';
import { pick, shifted } from './arrays.ts';
import { type DistrictView, EVENT_MARGIN } from './frame.ts';
import { inWorkspace, newArray } from './workspace.ts';

/** The hours to predict, each with the last hour whose counts it may use. */
export interface Moments {
  hours: Int32Array;
  cutoffs: Int32Array;
}

/** One feature of a district, at some moments. It may use counts up to each cutoff, and what is known ahead: dates and events. */
export interface Column {
  name: string;
  values: Float64Array;
  /** Where it is given, the values are numbers below it, and take that many one-hot columns of a matrix. */
  levels?: number;
}

/** For finding the columns' names, and how many they are. */
export const NO_MOMENTS: Moments = { hours: new Int32Array(0), cutoffs: new Int32Array(0) };

/** Features are computed for this many rows at a time, which stay in the processor's cache. */
const BLOCK_ROWS = 1024;

export function atHorizon(hours: Int32Array, horizon: number): Moments {
  return { hours, cutoffs: shifted(hours, -horizon) };
}

/** Calls `write` for each block of the moments. It must copy what it wants to keep of the columns that it computes. */
export function inBlocks({ hours, cutoffs }: Moments, write: (block: Moments, firstRow: number) => void): void {
  for (let from = 0; from < hours.length; from += BLOCK_ROWS) {
    const to = from + BLOCK_ROWS;
    inWorkspace(() => write({ hours: hours.subarray(from, to), cutoffs: cutoffs.subarray(from, to) }, from));
  }
}

export function widthOf(columns: Column[]): number {
  return columns.reduce((width, { levels = 1 }) => width + levels, 0);
}

/** Writes the columns into rows of `x` that are still zero, from `firstRow` on. */
export function fillRows(x: Matrix, firstRow: number, columns: Column[]): void {
  let first = firstRow * x.columns;
  for (const { values, levels } of columns) {
    (levels ? writeOneHot : writeValues)(x, first, values);
    first += levels ?? 1;
  }
}

function writeValues({ values: cells, columns }: Matrix, first: number, values: Float64Array): void {
  for (let row = 0; row < values.length; row++) cells[first + row * columns] = values[row];
}

function writeOneHot({ values: cells, columns }: Matrix, first: number, values: Float64Array): void {
  for (let row = 0; row < values.length; row++) cells[first + row * columns + (values[row] | 0)] = 1;
}

/** A day's weather is known once the day has ended, unless it is a forecast. */
export function weatherColumns(
  { table: { layout, weather, start } }: DistrictView,
  { hours, cutoffs }: Moments,
): Column[] {
  if (!layout.weather || !weather) return [];
  const { isForecast, means } = layout.weather;
  const days = isForecast
    ? hours.map((hour) => calendar.dayOf(start + hour))
    : cutoffs.map((cutoff) => calendar.dayOf(start + cutoff + 1) - 1);
  return means.flatMap((mean, element) => {
    if (Number.isNaN(mean)) return [];
    const values = newArray(days.length);
    for (let at = 0; at < days.length; at++) {
      const value = weatherOn(weather, days[at], element);
      values[at] = Number.isNaN(value) ? mean : value;
    }
    return [{ name: ELEMENT_NAMES[element], values }];
  });
}

/** `slots` names the venues of each slot. A district with fewer has zeros in the rest. */
export function eventColumns({ events }: DistrictView, { hours }: Moments, slots: string[]): Column[] {
  return slots.flatMap((venue, slot) =>
    EVENT_OFFSETS.map((offset) => ({
      name: `${venue} (${offset < 0 ? '−' : '+'}${Math.abs(offset)} h)`,
      values: pick(events[slot] ?? new Float32Array(0), hours, EVENT_MARGIN - offset, 0),
    })),
  );
}
