import { defineFormat, type Span } from 'headrace/pipeline';

export const DAY_MINUTES = 1440;

/** Readings as one file has them, for a stretch of whole years. */
export interface Chunk {
  ids: string[];
  /** An index into `ids`. */
  station: Int32Array;
  /** UTC minutes since 1970. */
  minute: Int32Array;
  /** °C */
  value: Float32Array;
}

export const CHUNK = defineFormat<Chunk>('temperature-chunk', 1);

/** Readings from all files, in order of time, with no station twice at one time. */
export interface Readings {
  /** An index into the sites. */
  site: Int32Array;
  minute: Int32Array;
  value: Float32Array;
}

export const READINGS = defineFormat<Readings>('temperature-readings', 1);

export const dayOfMinute = (minute: number): number => Math.floor(minute / DAY_MINUTES);

export function slice({ site, minute, value }: Readings, from: number, to: number): Readings {
  return { site: site.subarray(from, to), minute: minute.subarray(from, to), value: value.subarray(from, to) };
}

/** A partition holds about this many readings. */
const PARTITION_ROWS = 1_000_000;

/** Gathers years, given with their rows in ascending order, into spans of years that each make a partition. */
export function partitionYears(rowsByYear: [year: number, rows: number][]): Span[] {
  const spans: Span[] = [];
  let filled = 0;
  for (const [year, rows] of rowsByYear) {
    if (spans.length === 0 || filled + rows > PARTITION_ROWS) {
      spans.push({ from: year, to: year });
      filled = 0;
    }
    spans[spans.length - 1].to = year + 1;
    filled += rows;
  }
  return spans;
}

export const firstMinuteOf = (year: number): number => Date.UTC(year, 0) / 60_000;
