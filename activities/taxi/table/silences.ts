// An hour with no row had no trips, unless the district's whole series had not begun, had paused or had ended.

import { sum } from 'headrace/ml';
import { formatHour, type Span } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { counted, listSome } from 'headrace/report';
import { WEEK_HOURS } from '../week.ts';
import { allDistricts, type Table } from './table.ts';

/** A stretch in which fewer trips were due may well have had none. */
export const FEWEST_DUE = 30;
const SLACK_HOURS = 6;

/**
 * The stretches that are too long and too empty to be a quiet spell. `heard` says, for each hour of the data, whether
 * the district has a row, and `trips` is its total.
 */
export function findSilences(heard: Uint8Array, trips: number): Span[] {
  const [first, end] = [heard.indexOf(1), heard.lastIndexOf(1) + 1];
  if (first < 0) return [];
  const gaps: Span[] = [];
  for (let from = heard.indexOf(0, first); from >= 0 && from < end; from = heard.indexOf(0, gaps[gaps.length - 1].to))
    gaps.push({ from, to: heard.indexOf(1, from) });
  const lengthOf = ({ from, to }: Span): number => to - from;
  const wasDue = (span: Span): boolean => (lengthOf(span) * trips) / (end - first) >= FEWEST_DUE;

  // A silence is usual if one as long comes in most weeks. Before a week has passed, any may be a weekend.
  const weeks = (end - first) / WEEK_HOURS;
  const lengths = gaps.map(lengthOf).sort((a, b) => b - a);
  const recurring = Math.max(lengths[weeks < 3 ? 0 : Math.floor(0.7 * weeks) - 1] ?? 0, weeks < 1 ? 36 : 0);
  const long = gaps.filter((gap) => lengthOf(gap) >= Math.max(24, 4 * recurring) && wasDue(gap));
  // A venue that is busy once a month is silent most of the time, and by nature.
  const isSteady = sum(long.map(lengthOf)) < (end - first) / 2;
  const [pauses, usual] = isSteady ? [long, recurring] : [[], lengths[0]];
  const ends: Span[] = [
    { from: 0, to: first },
    { from: end, to: heard.length },
  ];
  return [...pauses, ...ends.filter((span) => lengthOf(span) >= 2 * usual + SLACK_HOURS && wasDue(span))];
}

/** Makes a district's silences unknown. `heard` is 1 in the hours with a row, and `city` is NaN in those that no file covers. */
export function markSilences(own: Float32Array, heard: Uint8Array, city: Float32Array): void {
  const [covered, heardInCovered] = [new Int32Array(city.length), new Uint8Array(city.length)];
  let [hours, trips] = [0, 0];
  for (let hour = 0; hour < city.length; hour++) {
    if (Number.isNaN(city[hour])) continue;
    trips += own[hour] || 0;
    heardInCovered[hours] = heard[hour];
    covered[hours++] = hour;
  }
  for (const { from, to } of findSilences(heardInCovered.subarray(0, hours), trips))
    for (const hour of covered.subarray(from, to)) own[hour] = Number.NaN;
}

/** Warnings that name the districts which are unknown for long, and those that are busy but have no model. */
export async function describeDistricts(table: Table, { onlyEnded = false } = {}): Promise<string[]> {
  const [ended, paused]: string[][] = [[], []];
  const city = table.city.pickups;
  const last = city.findLastIndex((count) => count >= 0);
  for await (const { district, pickups } of table.read(allDistricts(table))) {
    const { id } = table.layout.districts[district];
    const lastKnown = pickups.own.findLastIndex((count) => count >= 0);
    const unknown = countUnknown(pickups.own, city, lastKnown);
    if (last - lastKnown >= SLACK_HOURS)
      ended.push(
        `${quote(id)} after ${formatHour(table.start + lastKnown)}, ${counted(last - lastKnown, 'hour')} early`,
      );
    if (unknown > 0 && !onlyEnded) paused.push(`${quote(id)} (${counted(unknown, 'hour')})`);
  }
  const sentence = (items: string[], text: (list: string) => string): string[] =>
    items.length > 0 ? [text(listSome(items, '; '))] : [];
  return [
    ...sentence(
      ended,
      (list) =>
        `These series stop before the data does: ${list}. Their later hours are unknown, not zero, and a forecast takes them to go on.`,
    ),
    ...sentence(
      paused,
      (list) =>
        `Hours with no readable count, or before a series starts or while it pauses, are unknown, and neither trained on nor scored: ${list}.`,
    ),
    ...sentence(
      (table.newcomers ?? []).map(quote),
      (list) =>
        `These districts are busy in the last week, but have no model and no forecast, as they were new or quiet in the training hours: ${list}. Train with a later --test-from, or a lower --min-pickups.`,
    ),
  ];
}

/** The hours before `end` that are unknown in a district, though known in the city. */
function countUnknown(own: Float32Array, city: Float32Array, end: number): number {
  let hours = 0;
  for (let hour = 0; hour < end; hour++) if (Number.isNaN(own[hour]) && city[hour] >= 0) hours++;
  return hours;
}
