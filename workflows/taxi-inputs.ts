import type { Inputs, Region, TaxiParams, TaxiPredictParams, TaxiSteps } from '../activities/taxi/types.ts';
import { download } from '../lib/workflow/download.ts';
import { fanOut } from '../lib/workflow/fan-out.ts';
import { pick } from '../lib/workflow/pick.ts';
import { proxySteps } from '../lib/workflow/steps.ts';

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
});

/** Download → clean, which training and prediction share. A prediction reads its inputs in its model's region. */
export async function readInputs(
  params: TaxiPredictParams & Partial<Pick<TaxiParams, 'zones'>>,
  given: Region,
  otherwise: 'simulate' | 'nothing',
): Promise<{ inputs: Inputs; region: Region; simulated: boolean; warnings: string[] }> {
  const named = pick(params, 'trips', 'counts', 'service', 'months', 'weather', 'weatherStations', 'events');
  const located = await steps.locate({ ...named, zones: params.zones ?? [], otherwise });
  const [trips, counts, shapes, days, stations, listings] = await Promise.all(
    [located.trips, located.counts, located.zones, located.weather, located.weatherStations, located.events].map(
      download,
    ),
  );

  const region = shapes.length > 0 ? { ...given, zones: await steps.zones({ files: shapes }) } : given;
  const { dateOrder, weatherUnits: units } = params;
  const columns = pick(params, 'timeColumn', 'zoneColumn', 'latColumn', 'lonColumn', 'countColumn');
  const files = [
    ...trips.map((file) => ({ file, kind: 'trips' as const, ...region, columns, dateOrder })),
    ...counts.map((file) => ({ file, kind: 'counts' as const, ...region, columns, dateOrder })),
  ];
  const [cleaned, weather, events] = await Promise.all([
    fanOut(steps.clean, files, { label: ({ file }) => file.name }),
    days.length > 0 ? steps.weather({ files: days, stations, units, dateOrder }) : undefined,
    listings.length > 0 ? steps.events({ files: listings, dateOrder, timeZone: region.timeZone }) : undefined,
  ]);

  const { simulated } = located;
  const warnings = simulated ? ['No trips were given, so this run is on a simulated city.'] : [];
  warnings.push(...(weather?.warnings ?? []), ...(events?.warnings ?? []));
  return {
    inputs: { cleaned: cleaned.flat(), weather: weather?.ref, events: events?.ref },
    region,
    simulated,
    warnings,
  };
}
