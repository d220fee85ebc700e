// Which hours a model learns from, and which it is scored on.

import { createRandom, type Random, shuffleFront } from 'headrace/ml';
import type { Window } from '../table/split.ts';
import { knownHours, type Outline } from '../table/table.ts';
import { WEEK_HOURS } from '../week.ts';

/** The first week has no weekly profile, and the first day no history at all, so they are left out where they can be. */
export function trainingHours(table: Outline, trainTo: number): Int32Array {
  const known = knownHours(table, { from: 0, to: trainTo });
  return known.subarray([WEEK_HOURS, 24].find((warmUp) => known.length >= 2.5 * warmUp) ?? 0);
}

/** Gives each district's scored hours. They are equally many, and a sample is the same for every model and seed. */
export function scoredHours(table: Outline, { scored, mostScored }: Window): (district: number) => Int32Array {
  const known = knownHours(table, scored);
  return (district) => sample(known, mostScored ?? known.length, createRandom(district, 'scored'));
}

/** Keeps the hours in which the district's own count is known. */
export function ownHours(own: Float32Array, hours: Int32Array): Int32Array {
  const known = new Int32Array(hours.length);
  let count = 0;
  for (let at = 0; at < hours.length; at++) if (!Number.isNaN(own[hours[at]])) known[count++] = hours[at];
  return known.subarray(0, count);
}

/** At most `most` of some ascending numbers, in their order. */
export function sample(items: Int32Array, most: number, random: Random): Int32Array {
  if (items.length <= most) return items;
  const shuffled = items.slice();
  shuffleFront(shuffled, most, random);
  return shuffled.subarray(0, most).sort();
}
