import { type Downloadable, type FileRef, InputError, type Source, saveSample, step } from 'headrace/pipeline';
import type { Params } from './pipeline.ts';
import { simulateNetwork } from './sources/sample.ts';
import { STATION_LIST, stationFiles, stationsNear } from './sources/smhi-service.ts';

export interface LocateInput extends Pick<Params, 'stationIds' | 'near' | 'until'> {
  readings: Source[];
  stations: Source[];
  /** What to do when no readings are named. */
  otherwise: 'simulate' | 'nothing';
}

export interface Located {
  readings: (FileRef | Downloadable)[];
  stations: Source[];
  /** SMHI's list of stations, where some are to be chosen by distance. */
  lists: Downloadable[];
  simulated: boolean;
}

/** Names every file of a run: the user's own, SMHI's, or the simulated network's. */
export const locate = step({ pool: 'cpu' }, async (input: LocateInput, { artifacts, warn }): Promise<Located> => {
  const { stations, near, otherwise } = input;
  const readings = [...input.readings, ...input.stationIds.flatMap(stationFiles)];
  if (readings.length > 0 || near || otherwise === 'nothing')
    return { readings, stations, lists: near ? [STATION_LIST] : [], simulated: false };
  if (stations.length > 0) throw new InputError('--stations goes with readings. Add --readings.');
  warn('No readings were given, so this run is on a simulated network.');
  const sample = simulateNetwork(input.until);
  return {
    readings: await saveSample(sample.readings, artifacts),
    stations: await saveSample(sample.stations, artifacts),
    lists: [],
    simulated: true,
  };
});

/** The files of SMHI's stations around a point. */
export const nearby = step(
  { pool: 'io' },
  async (
    { list, near = [], radius }: { list: FileRef } & Pick<Params, 'near' | 'radius'>,
    { artifacts },
  ): Promise<Downloadable[]> => {
    const text = (await artifacts.loadBytes(list)).toString();
    return stationsNear(text, { lat: near[0], lon: near[1] }, radius).flatMap(stationFiles);
  },
);
