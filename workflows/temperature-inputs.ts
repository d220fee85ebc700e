import {
  distinct,
  download,
  fanOut,
  listSome,
  parseDay,
  pick,
  proxySteps,
  type RowCounts,
  reviewNotes,
  sumRows,
} from 'headrace/workflow';
import type {
  Archive,
  Inputs,
  Partition,
  TemperatureModel,
  TemperatureParams,
  TemperaturePredictParams,
  TemperatureSteps,
} from '../activities/temperature/types.ts';

export const steps = proxySteps<TemperatureSteps>('temperature', {
  locate: 'cpu',
  nearby: 'io',
  stations: 'cpu',
  clean: 'cpu',
  join: 'io',
  merge: 'cpu',
  split: 'cpu',
  tune: 'cpu',
  choose: 'io',
  validate: 'cpu',
  train: 'cpu',
  score: 'cpu',
  evaluate: 'cpu',
  report: 'cpu',
  compare: 'cpu',
  predict: 'cpu',
  track: 'cpu',
});

/** What a run's own flags, or its model, say of how to read. `timeZone` is the readings'. */
interface Reading extends Pick<TemperatureModel, 'quality' | 'conventions'> {
  timeZone?: string;
  zoneFlag?: string;
}

/** Download → clean → merge, which training and prediction share. A prediction adds to its model's `earlier` inputs. */
export async function readInputs(
  params: TemperatureParams | TemperaturePredictParams,
  { quality, conventions: usual, ...zone }: Reading,
  earlier?: Inputs,
): Promise<{ inputs: Inputs; archive: Archive; rows: RowCounts; simulated: boolean; warnings: string[] }> {
  const otherwise = earlier ? 'nothing' : 'simulate';
  const located = await steps.locate({
    ...pick(params, 'readings', 'stations', 'stationIds', 'near', 'until'),
    otherwise,
  });
  const [list] = await download(located.lists);
  const nearby = list ? await steps.nearby({ list, ...pick(params, 'near', 'radius') }) : [];
  const sources = [...located.readings, ...nearby];
  const [readings, stations] = await Promise.all([download(sources), download(located.stations)]);
  const fromSmhi = new Set(
    sources.flatMap((source) => (typeof source === 'object' && 'service' in source ? [source.name] : [])),
  );

  const places = pick(params, 'stationColumn', 'latColumn', 'lonColumn', 'elevationColumn');
  const columns = { ...places, ...pick(params, 'dateColumn', 'timeColumn', 'temperatureColumn', 'qualityColumn') };
  const label = ({ file }: { file: { name: string } }): string => file.name;
  const [cleaned, listed] = await Promise.all([
    fanOut(
      steps.clean,
      readings.map((file) => ({
        file,
        columns,
        quality,
        usual,
        ...zone,
        mayBeEmpty: fromSmhi.has(file.name) || undefined,
        ...pick(params, 'dateOrder', 'units', 'sheet'),
      })),
      { label },
    ),
    fanOut(
      steps.stations,
      stations.map((file) => ({ file, columns, sheet: params.sheet })),
      { label },
    ),
  ]);

  const noted = reviewNotes([...cleaned.flat(), ...listed]);

  // Newer files come first, so that a corrected reading replaces the one that the model had.
  const inputs = {
    cleaned: distinct([...cleaned.flat().map(({ notes: _, ...file }) => file), ...(earlier?.cleaned ?? [])]),
    stations: [...listed.map(({ sites }) => sites), ...(earlier?.stations ?? [])],
  };
  const { sites, partitions } = await steps.join({ ...inputs, wanted: params.stationIds });
  // A partition that ends before the cutoff does not hear of it, and so stays cached from day to day.
  const { until } = params;
  const cut = partitions.map((part) =>
    until && `${part.years[1]}` > until ? { ...part, cutoff: 1440 * parseDay(until) } : part,
  );
  const merged = await fanOut(steps.merge, cut, { label: ({ years: [from, to] }) => `${from}–${to - 1}` });

  const lost = merged.map(({ rows, dropped }) => ({ read: 0, kept: rows, dropped }));
  const rows = sumRows([...inputs.cleaned.map((file) => ({ ...file.rows, kept: 0 })), ...lost]);
  const { simulated } = located;
  const warnings = simulated ? ['No readings were given, so this run is on a simulated network.'] : [];
  warnings.push(...describeEmpty(readings.filter((_, at) => cleaned[at].length === 0)));
  warnings.push(...noted, ...listed.flatMap((file) => file.warnings), ...describeIds(merged));
  return {
    inputs,
    archive: { sites, partitions: merged.map((partition) => partition.readings) },
    rows,
    simulated,
    warnings,
  };
}

function describeEmpty(files: { name: string }[]): string[] {
  const names = listSome(files.map(({ name }) => name));
  return files.length > 0 ? [`Skipped ${files.length} of SMHI's files, for want of any reading: ${names}.`] : [];
}

function describeIds(merged: Partition[]): string[] {
  const quoted = (id: string): string => JSON.stringify(id);
  const unknown = distinct(merged.flatMap(({ unknownIds = [] }) => unknownIds)).map(quoted);
  const respelled = distinct(merged.flatMap(({ respelledIds = [] }) => respelledIds)).map((ids) =>
    ids.map(quoted).join(' and '),
  );
  return [
    ...(unknown.length > 0
      ? [
          `Readings of stations with no known position are dropped, such as ${listSome(unknown)}. Add them to --stations.`,
        ]
      : []),
    ...(respelled.length > 0 ? [`These spellings are taken for one station: ${listSome(respelled, '; ')}.`] : []),
  ];
}
