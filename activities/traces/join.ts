import { InputError, step, sumRows } from 'headrace/pipeline';
import { counted, describeDropped, listSome } from 'headrace/report';
import type { Cleaned, Skipped } from './clean.ts';
import type { Partition } from './sources/trace.ts';

/** Joins each list of files into one list of partitions. The result's rows are traces, and lost points are a warning. */
export const join = step({ pool: 'io' }, (lists: Cleaned[][], context): Partition[][] => {
  const empty = lists.find((files) => files.length > 0 && files.every(({ rows }) => rows.read === 0));
  if (empty)
    throw new InputError(`No file holds a trace. ${firstCause(empty.flatMap(({ skipped }) => skipped)) ?? ''}`.trim());

  const files = lists.flat();
  const points = sumRows(files.map((file) => file.points));
  const { dropped: notes } = sumRows(files.map((file) => ({ read: 0, kept: 0, dropped: file.notes })));
  context.countRows(sumRows(files.map(({ rows }) => rows)));
  context.addDetails({ points });
  context.warn(
    ...describeSkipped(files.flatMap(({ skipped }) => skipped)),
    ...describeDropped('Points', points.dropped),
    ...Object.entries(notes).map(([what, times]) => `There are ${times} ${what}.`),
  );
  return lists.map((list) => list.flatMap(({ partitions }) => partitions));
});

const firstCause = (skipped: Skipped[]): string | undefined => skipped.find(({ cause }) => cause)?.cause;

function describeSkipped(skipped: Skipped[]): string[] {
  if (skipped.length === 0) return [];
  const names = listSome(skipped.map(({ name }) => JSON.stringify(name)));
  const cause = firstCause(skipped);
  return [
    `Skipped, as of an unknown kind: ${counted(skipped.length, 'file')}, ${names}.${cause ? ` For one, ${cause}` : ''}`,
  ];
}
