import { type Downloadable, type FileRef, InputError, type Source, saveSample, step } from 'headrace/pipeline';
import type { Params } from './pipeline.ts';
import { simulateCity } from './sources/sample.ts';
import { NOAA_STATION_ID, noaaStation, tlcMonths } from './sources/services.ts';

type Kind = 'trips' | 'counts' | 'zones' | 'weather' | 'weatherStations' | 'events';

export interface LocateInput extends Record<Kind, Source[]>, Pick<Params, 'service' | 'months' | 'until'> {
  /** What to do when no trips or counts are named. */
  otherwise: 'simulate' | 'nothing';
}

export interface Located extends Record<Kind, (FileRef | Downloadable)[]> {
  simulated: boolean;
}

/** Names every file of a run: the user's own, those that public services hold, or the simulated city's. */
export const locate = step({ pool: 'cpu' }, async (input: LocateInput, { artifacts, warn }): Promise<Located> => {
  const { service, months, otherwise, until, ...given } = input;
  const trips = [...given.trips, ...service.flatMap((name) => tlcMonths(name, months))];
  const weather = given.weather.map((s) => (typeof s === 'string' && NOAA_STATION_ID.test(s) ? noaaStation(s) : s));
  if (trips.length + given.counts.length > 0 || otherwise === 'nothing')
    return { ...given, trips, weather, simulated: false };
  if (Object.values(given).some((sources) => sources.length > 0)) {
    throw new InputError('Zones, weather and events go with trips. Add --trips, --counts, or --service and --months.');
  }
  warn('No trips were given, so this run is on a simulated city.');
  const city = simulateCity(until);
  const save = (files: Record<string, string>): Promise<FileRef[]> => saveSample(files, artifacts);
  const sample = { trips: await save(city.trips), weather: await save(city.weather), events: await save(city.events) };
  return { ...given, ...sample, simulated: true };
});
