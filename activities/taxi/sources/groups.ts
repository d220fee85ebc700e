// A table's rows, summed by hour, place and fault.

import type { InputError } from 'headrace/pipeline';
import type { FaultTally, Table } from 'headrace/read';
import { byDistrictId } from './counts.ts';
import { type Block, Grouper } from './grouper.ts';

/** Why a row is dropped. A row's fault is the first that applies, counted from 1; 0 is none. */
export const FAULTS = [
  '',
  'more cells than the header',
  'no readable time',
  'no readable count',
  'no place',
  'outside the area',
  'outside the zones',
] as const;

export const UNKNOWN_COUNT = FAULTS.indexOf('no readable count');

/** In place of a fault, it marks a group of dropoffs. */
export const DROPOFF = -1;

/** A group for each fault, hour and place that has pickups, and each hour and place that has dropoffs. */
export interface Grouped {
  /** Their `sums` start with the rows and the trips. */
  blocks: Iterable<Block>;
  /** The district of each place's code, in which the places are ordered. The code of no place has none. */
  districts: (string | undefined)[];
}

export interface Groups extends Grouped, HourSurvey {
  isCounts: boolean;
  faults: FaultTally;
  /** Rows that were dropped as repeats, and are in no group. */
  repeated: number;
  /**
   * Reads a table of counts again, to see what its rows that share a place and an exact time amount to. After the rows and
   * the trips, the `sums` are:
   * - the trips, with equal rows counted once;
   * - the rows that equal an earlier one;
   * - the times with several rows that all have one count above 1, as parts of a total seldom do;
   * - the times with rows that differ.
   */
  withRepeats(): Promise<Grouped>;
  /** An error about the first row in an hour. */
  errorInHour(hour: number, cause: (cell: string) => string): Promise<InputError>;
}

/** Of the rows that have no fault. */
interface HourSurvey {
  /** Each hour that has any, with its trips, or its rows where those are more. */
  byHour: Map<number, number>;
  /** The hours in which some place has several. */
  crowdedHours: number[];
}

/** Sums the `amounts` of a query's rows by their `hour`, `place` and `fault`. */
export async function gatherGroups(
  table: Table,
  { from, amounts, values }: { from: string; amounts: string[]; values: Record<string, number> },
  districtOf: (key: string) => string,
  scratch: string,
): Promise<Grouped> {
  let grouper = new Grouper(scratch, amounts.length);
  let keys: (string | null)[] = [];
  await table.scan({ texts: ['place'], numbers: ['hour', 'fault', ...amounts], from, values }, () => {
    grouper = new Grouper(scratch, amounts.length);
    return ({ texts: [places], numbers: [hours, faults, ...sums] }) => {
      grouper.add([hours, places.codes, faults, ...sums]);
      keys = places.cells;
    };
  });
  const districts = keys.map((key) => (key === null ? undefined : districtOf(key)));
  const inOrder = [...keys.keys()].sort(
    (a, b) => byDistrictId(districts[a] ?? '', districts[b] ?? '') || byDistrictId(keys[a] ?? '', keys[b] ?? ''),
  );
  const ranks = new Int32Array(keys.length);
  for (const [rank, code] of inOrder.entries()) ranks[code] = rank;
  return { blocks: grouper.finish(ranks), districts };
}

/** `rowsByFault` counts the rows by the number of their fault. */
export function surveyGroups(blocks: Iterable<Block>): HourSurvey & { rowsByFault: number[] } {
  const survey = { byHour: new Map<number, number>(), crowdedHours: [] as number[], rowsByFault: FAULTS.map(() => 0) };
  for (const { hour, fault, sums } of blocks) {
    const [rows, trips] = sums;
    for (let at = 0, total = 0, isCrowded = false; at < hour.length; at++) {
      if (fault[at] !== DROPOFF) survey.rowsByFault[fault[at]] += rows[at];
      if (fault[at] === 0) {
        total += Math.max(rows[at], trips[at]);
        isCrowded ||= rows[at] > 1;
      }
      if (at + 1 < hour.length && hour[at + 1] === hour[at]) continue;
      if (total > 0) survey.byHour.set(hour[at], total);
      if (isCrowded) survey.crowdedHours.push(hour[at]);
      total = 0;
      isCrowded = false;
    }
  }
  return survey;
}
