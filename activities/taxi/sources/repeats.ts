// Rows of counts that share a place and an exact time: parts of one total, or the same row again.

import { calendar } from 'headrace/pipeline';
import { type Notes, quote } from 'headrace/read';
import { counted } from 'headrace/report';
import type { Block } from './grouper.ts';
import { type Groups, surveyGroups } from './groups.ts';

const MOSTLY = 0.9;

/** Where such rows nearly always agree, they are copies, and count once. Otherwise they are summed. It warns of both. */
export async function settleRepeats(groups: Groups, timeZone: string, notes: Notes): Promise<Groups> {
  // The hour that a clock change repeats stands twice by right.
  const isChange = (hour: number): boolean =>
    calendar.clockChangeHours(timeZone, { from: hour, to: hour + 1 }).size > 0;
  // Most tables have one row for an hour and a place, and need no second look.
  if (!groups.isCounts || groups.crowdedHours.every(isChange)) return groups;
  const { blocks, districts } = await groups.withRepeats();
  const { hours, shared, alike, unlike, copies } = countRepeats(blocks);
  const example = [...hours].find((hour) => !isChange(hour));
  if (example === undefined) return groups;
  const warn = async (cause: string): Promise<void> =>
    notes.warn((await groups.errorInHour(example, (cell) => `${cause} The first is at ${quote(cell)}.`)).message);
  if (alike === 0 || alike < MOSTLY * (alike + unlike)) {
    await warn(`rows that share a place and a time are summed, in ${counted(shared, 'district-hour')}.`);
    return groups;
  }

  await warn(`rows with the place, time and count of another are dropped as repeats: ${counted(copies, 'row')}.`);
  const once = {
    *[Symbol.iterator](): Generator<Block> {
      for (const block of blocks) yield withoutCopies(block);
    },
  };
  return { ...groups, blocks: once, districts, byHour: surveyGroups(once).byHour, repeated: copies };
}

/** `shared` counts the groups whose trips depend on what such rows are taken for, and `hours` holds their hours. */
function countRepeats(
  blocks: Iterable<Block>,
): { hours: Set<number> } & Record<'shared' | 'alike' | 'unlike' | 'copies', number> {
  const totals = { hours: new Set<number>(), shared: 0, alike: 0, unlike: 0, copies: 0 };
  for (const { hour, fault, sums } of blocks) {
    const [, trips, once, copies, alike, unlike] = sums;
    for (let at = 0; at < hour.length; at++) {
      if (fault[at] !== 0) continue;
      totals.copies += copies[at];
      if (unlike[at] === 0 && once[at] === trips[at]) continue;
      totals.hours.add(hour[at]);
      totals.shared++;
      totals.alike += alike[at];
      totals.unlike += unlike[at];
    }
  }
  return totals;
}

function withoutCopies(block: Block): Block {
  const [rows, , once, copies] = block.sums;
  return { ...block, sums: [rows.map((all, at) => (block.fault[at] === 0 ? all - copies[at] : all)), once] };
}
