// Sorts and sums entries by hour, place and fault, in memory.

/** Entries column by column. Those with the same hour, place and fault form a group. */
export interface Entries {
  hour: Int32Array;
  /** A code for the place as it is written. */
  place: Int32Array;
  fault: Int32Array;
  /** The amounts, which add up over a group. */
  sums: Float64Array[];
}

export type EntryColumn = Int32Array | Float64Array;

const DIGIT_BITS = 16;

export function createEntries(length: number, amounts: number): Entries {
  const [hour, place, fault] = [0, 0, 0].map(() => new Int32Array(length));
  return { hour, place, fault, sums: Array.from({ length: amounts }, () => new Float64Array(length)) };
}

export function columnsOf({ hour, place, fault, sums }: Entries): EntryColumn[] {
  return [hour, place, fault, ...sums];
}

export function firstEntries({ hour, place, fault, sums }: Entries, length: number): Entries {
  const keys = { hour: hour.subarray(0, length), place: place.subarray(0, length), fault: fault.subarray(0, length) };
  return { ...keys, sums: sums.map((amounts) => amounts.subarray(0, length)) };
}

/** One entry for each group, in order of hour, place and fault. `ranks` orders the places, where their codes should not. */
export function sumGroups(entries: Entries, ranks?: Int32Array): Entries {
  const { hour, place, fault } = entries;
  const rank = ranks ? lookUp(ranks, place) : place;
  if (isGrouped(hour, rank)) return entries;
  const order = [fault, rank, hour].reduce(sortedBy, countTo(hour.length));
  const groups = createEntries(order.length, entries.sums.length);
  const groupOf = new Int32Array(order.length);
  let count = 0;
  for (let at = 0, last = 0; at < order.length; at++) {
    const entry = order[at];
    if (at === 0 || hour[entry] !== hour[last] || place[entry] !== place[last] || fault[entry] !== fault[last]) {
      groups.hour[count] = hour[entry];
      groups.place[count] = place[entry];
      groups.fault[count++] = fault[entry];
    }
    groupOf[entry] = count - 1;
    last = entry;
  }
  for (const [index, amounts] of entries.sums.entries()) addUp(amounts, groupOf, groups.sums[index]);
  return firstEntries(groups, count);
}

/** Whether each entry has a later hour or place than the one before it, as in most tables of counts. */
function isGrouped(hour: Int32Array, rank: Int32Array): boolean {
  for (let at = 1; at < hour.length; at++)
    if (hour[at] < hour[at - 1] || (hour[at] === hour[at - 1] && rank[at] <= rank[at - 1])) return false;
  return true;
}

function countTo(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let at = 0; at < length; at++) numbers[at] = at;
  return numbers;
}

function lookUp(values: Int32Array, indexes: Int32Array): Int32Array {
  const found = new Int32Array(indexes.length);
  for (let at = 0; at < found.length; at++) found[at] = values[indexes[at]];
  return found;
}

function addUp(amounts: Float64Array, groupOf: Int32Array, sums: Float64Array): void {
  for (let at = 0; at < amounts.length; at++) sums[groupOf[at]] += amounts[at];
}

/** A radix sort of the entries' numbers by their keys. Equal keys keep their order. */
function sortedBy(order: Int32Array, keys: Int32Array): Int32Array {
  let [least, most] = [keys[0] | 0, keys[0] | 0];
  for (let at = 1; at < keys.length; at++) {
    if (keys[at] < least) least = keys[at];
    if (keys[at] > most) most = keys[at];
  }
  const byLow = most > least ? sortedByDigit(order, keys, least, 0) : order;
  return most - least >= 2 ** DIGIT_BITS ? sortedByDigit(byLow, keys, least, DIGIT_BITS) : byLow;
}

function sortedByDigit(order: Int32Array, keys: Int32Array, least: number, shift: number): Int32Array {
  const mask = 2 ** DIGIT_BITS - 1;
  const starts = new Int32Array(mask + 2);
  for (let at = 0; at < keys.length; at++) starts[(((keys[at] - least) >>> shift) & mask) + 1]++;
  for (let digit = 0; digit <= mask; digit++) starts[digit + 1] += starts[digit];
  const sorted = new Int32Array(order.length);
  for (let at = 0; at < order.length; at++) sorted[starts[((keys[order[at]] - least) >>> shift) & mask]++] = order[at];
  return sorted;
}
