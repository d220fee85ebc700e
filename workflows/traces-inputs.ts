import {
  counted,
  describeDropped,
  download,
  fanOut,
  listSome,
  pick,
  proxySteps,
  refuse,
  reviewNotes,
  sumRows,
} from 'headrace/workflow';
import type { Cleaned, Fields, TracesParams, TracesSteps } from '../activities/traces/types.ts';

export const steps = proxySteps<TracesSteps>('traces', {
  simulate: 'cpu',
  configure: 'io',
  clean: 'cpu',
  preprocess: 'cpu',
  split: 'cpu',
  train: 'gpu',
  choose: 'io',
  classify: 'gpu',
  evaluate: 'cpu',
  report: 'cpu',
  compare: 'cpu',
  thaw: 'gpu',
  predict: 'cpu',
});

/** Download → clean, which training and prediction share. */
export async function readTraces(
  sources: TracesParams['traces'],
  params: Fields,
  how: { labelled: boolean; asGiven: boolean },
): Promise<Cleaned[]> {
  const points = pick(
    params,
    'coordinatesColumn',
    'timeColumn',
    'latColumn',
    'lonColumn',
    'altitudeColumn',
    'dateOrder',
  );
  const fields = { ...points, ...pick(params, 'idColumn', 'labelColumn', 'groupColumn', 'sheet') };
  const files = await download(sources);
  const cleaned = await fanOut(
    steps.clean,
    files.map((file) => ({ file, fields, ...how, isOneOfMany: files.length > 1 })),
    { label: ({ file }) => file.name },
  );
  if (cleaned.length > 0 && cleaned.every(({ rows }) => rows.read === 0))
    throw refuse(
      `No file holds a trace. ${cleaned.flatMap(({ skipped = [] }) => skipped).find(({ cause }) => cause)?.cause ?? ''}`.trim(),
    );
  return cleaned;
}

export const partitionsOf = (files: Cleaned[]): Cleaned['partitions'] => files.flatMap(({ partitions }) => partitions);

/** It ends the run where a flag took no effect. */
export const reviewReading = (files: Cleaned[]): string[] =>
  reviewNotes(files.map(({ reading }) => ({ notes: reading })));

/** A result's rows are traces. What became of their points is a warning. */
export function account(files: Cleaned[]): Pick<Cleaned, 'rows' | 'points'> & { warnings: string[] } {
  const points = sumRows(files.map((file) => file.points));
  const { dropped: notes } = sumRows(files.map((file) => ({ read: 0, kept: 0, dropped: file.notes })));
  const skipped = files.flatMap(({ skipped = [] }) => skipped);
  const example = skipped.find(({ cause }) => cause)?.cause;
  const warnings = [
    ...reviewReading(files),
    ...(skipped.length > 0
      ? [
          `Skipped, as of an unknown kind: ${counted(skipped.length, 'file')}, ${listSome(skipped.map(({ name }) => JSON.stringify(name)))}.${example ? ` For one, ${example}` : ''}`,
        ]
      : []),
    ...describeDropped('Points', points.dropped),
    ...Object.entries(notes).map(([what, n]) => `There are ${n} ${what}.`),
  ];
  return { rows: sumRows(files.map(({ rows }) => rows)), points, warnings };
}
