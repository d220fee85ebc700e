import type { Cleaned, Fields, TracesParams, TracesSteps } from '../activities/traces/types.ts';
import { download, fanOut, pick, proxySteps, sumRows } from '../lib/workflow/index.ts';
import { describeDropped } from '../lib/workflow/rows.ts';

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
  const fields = { ...points, ...pick(params, 'idColumn', 'labelColumn', 'groupColumn') };
  const files = await download(sources);
  return fanOut(
    steps.clean,
    files.map((file) => ({ file, fields, ...how })),
    { label: ({ file }) => file.name },
  );
}

export const partitionsOf = (files: Cleaned[]): Cleaned['partitions'] => files.flatMap(({ partitions }) => partitions);

/** A result's rows are traces. What became of their points is a warning. */
export function account(files: Cleaned[]): Pick<Cleaned, 'rows' | 'points'> & { warnings: string[] } {
  const points = sumRows(files.map((file) => file.points));
  const { dropped: notes } = sumRows(files.map((file) => ({ read: 0, kept: 0, dropped: file.notes })));
  const warnings = [
    ...describeDropped('Points', points.dropped),
    ...Object.entries(notes).map(([what, n]) => `There are ${n} ${what}.`),
  ];
  return { rows: sumRows(files.map(({ rows }) => rows)), points, warnings };
}
