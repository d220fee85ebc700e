import { AFTER_CUTOFF, download, dropRows, fanOut, parseDay, pick, proxySteps, reviewNotes } from 'headrace/workflow';
import type {
  Cleaned,
  CleanInput,
  Inputs,
  Region,
  TaxiParams,
  TaxiPredictParams,
  TaxiSteps,
} from '../activities/taxi/types.ts';

export const steps = proxySteps<TaxiSteps>('taxi', {
  locate: 'cpu',
  zones: 'cpu',
  clean: 'cpu',
  weather: 'cpu',
  events: 'cpu',
  features: 'cpu',
  validate: 'cpu',
  select: 'cpu',
  train: 'cpu',
  backtest: 'cpu',
  evaluate: 'cpu',
  report: 'cpu',
  compare: 'cpu',
  predict: 'cpu',
  track: 'cpu',
});

/** Download → clean, which training and prediction share. A prediction reads its inputs in its model's region. */
export async function readInputs(
  params: TaxiPredictParams & Partial<Pick<TaxiParams, 'zones' | 'area'>>,
  given: Region,
  otherwise: 'simulate' | 'nothing',
): Promise<{ inputs: Inputs; region: Region; simulated: boolean; warnings: string[] }> {
  const named = pick(params, 'trips', 'counts', 'service', 'months', 'weather', 'weatherStations', 'events', 'until');
  const located = await steps.locate({ ...named, zones: params.zones ?? [], otherwise });
  const [trips, counts, shapes, days, stations, listings] = await Promise.all(
    [located.trips, located.counts, located.zones, located.weather, located.weatherStations, located.events].map(
      download,
    ),
  );

  const region = shapes.length > 0 ? { ...given, zones: await steps.zones({ files: shapes }) } : given;
  const { dateOrder, hourLabels, sheet, weatherUnits: units } = params;
  const columns = pick(params, 'timeColumn', 'zoneColumn', 'latColumn', 'lonColumn', 'countColumn');
  const how = { ...region, columns, dateOrder, hourLabels, sheet };
  const files = [
    ...trips.map((file) => ({ file, kind: 'trips' as const, ...how })),
    ...counts.map((file) => ({ file, kind: 'counts' as const, ...how })),
  ];
  const [cleaned, weather, events] = await Promise.all([
    cleanUntil(files, params.until),
    days.length > 0 ? steps.weather({ files: days, stations, units, dateOrder, sheet }) : undefined,
    listings.length > 0 ? steps.events({ files: listings, dateOrder, sheet, timeZone: region.timeZone }) : undefined,
  ]);

  // A prediction's area is its model's, and no flag.
  const noted = reviewNotes([...cleaned, weather, events], { except: params.area ? undefined : '--area' });
  const { simulated } = located;
  const warnings = simulated ? ['No trips were given, so this run is on a simulated city.'] : [];
  warnings.push(...noted, ...(weather?.warnings ?? []), ...(events?.warnings ?? []));
  return {
    inputs: { cleaned, weather: weather?.ref, events: events?.ref },
    region,
    simulated,
    warnings,
  };
}

/** Only a file that the cutoff falls in is read again, so the others stay cached from day to day. */
async function cleanUntil(files: CleanInput[], until?: string): Promise<Cleaned[]> {
  const label = ({ file }: CleanInput): string => file.name;
  const whole = await fanOut(steps.clean, files, { label });
  if (!until) return whole.flat();
  const cutoff = 24 * parseDay(until);
  const isCut = (at: number): boolean => whole[at].some(({ hours }) => hours && hours[0] < cutoff && hours[1] > cutoff);
  const cut = await fanOut(
    steps.clean,
    files.filter((_, at) => isCut(at)).map((file) => ({ ...file, cutoff })),
    { label },
  );
  return whole
    .flatMap((tables, at) => (isCut(at) ? (cut.shift() ?? []) : tables))
    .map((table) =>
      table.hours && table.hours[0] >= cutoff
        ? { ...table, hours: undefined, rows: dropRows(table.rows, { [AFTER_CUTOFF]: table.rows.kept }) }
        : table,
    );
}
