// Rows of counts that share a place and an exact time: parts of one total, or the same row again.

import { sum } from 'headrace/ml';
import { calendar } from 'headrace/pipeline';
import { type Notes, quote } from 'headrace/read';
import { counted } from 'headrace/report';
import { FAULTS, type Groups } from './group-trips.ts';

const MOSTLY = 0.9;

/** Where such rows nearly always agree, they are copies, and count once. Otherwise they are summed. It warns of both. */
export async function settleRepeats(groups: Groups, timeZone: string, notes: Notes): Promise<Groups> {
  const { repeats, hour, fault } = groups;
  if (!repeats) return groups;
  // The hour that a clock change repeats stands twice by right.
  const isChange = (at: number): boolean =>
    calendar.clockChangeHours(timeZone, { from: hour[at], to: hour[at] + 1 }).size > 0;
  const matters = (at: number): boolean => repeats.unlike[at] > 0 || repeats.once[at] !== groups.trips[at];
  const shared = [...hour.keys()].filter((at) => fault[at] === 0 && matters(at));
  const example = shared.find((at) => !isChange(at));
  if (example === undefined) return groups;
  const [alike, unlike] = [repeats.alike, repeats.unlike].map((times) => sum(shared.map((at) => times[at])));
  const warn = async (cause: string): Promise<void> =>
    notes.warn((await groups.errorInHour(hour[example], (cell) => `${cause} The first is at ${quote(cell)}.`)).message);
  if (alike === 0 || alike < MOSTLY * (alike + unlike)) {
    await warn(`rows that share a place and a time are summed, in ${counted(shared.length, 'district-hour')}.`);
    return groups;
  }

  const copied = [...hour.keys()].filter((at) => fault[at] === 0 && repeats.copies[at] > 0);
  const copies = copied.map((at) => repeats.copies[at]);
  await warn(`rows with the place, time and count of another are dropped as repeats: ${counted(sum(copies), 'row')}.`);
  return {
    ...groups,
    fault: [...fault, ...copied.map(() => FAULTS.indexOf('repeated'))],
    hour: [...hour, ...copied.map((at) => hour[at])],
    rows: [...groups.rows.map((rows, at) => rows - (fault[at] === 0 ? repeats.copies[at] : 0)), ...copies],
    trips: repeats.once,
  };
}
