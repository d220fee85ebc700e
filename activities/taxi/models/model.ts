import type { CountIntervals } from 'headrace/ml';
import { type Artifacts, defineFormat, type Ref } from 'headrace/pipeline';
import type { Region } from '../clean.ts';
import type { Moments } from '../features/columns.ts';
import type { DistrictView } from '../features/frame.ts';
import type { StoredTable } from '../table/stored.ts';
import { predictBaseline } from './baseline.ts';
import { FIT, type Fit, predictorOf, predictWith } from './fit.ts';

/** The outlook has intervals for each band of leads; every other model has one set. */
export type Intervals = Record<string, CountIntervals[]>;

export const INTERVALS = defineFormat<Intervals>('taxi-intervals', 1);

/** What the registry keeps: all that prediction needs, from reading a file to the interval. */
export interface TaxiModel {
  formatVersion: 1;
  region: Region;
  /** The counts that it was trained and tested on, which prediction goes on from. */
  table: Ref<StoredTable>;
  /** The table's partitions, where it has them apart. */
  partitions?: Ref[];
  /** The first wall-clock hour that the model was not trained on. */
  trainedTo: number;
  best: string;
  /** Each model's fits, in the order of their districts. */
  fits: Record<string, Ref<Fit>[]>;
  intervals: Ref<Intervals>;
  /** The warning of a time zone or holidays that training had to assume. Every prediction repeats it. */
  assumed?: string;
}

/** Predicts with one of a version's models. It must be asked about the districts in order, and holds one fit at a time. */
export function openModel(
  { fits }: TaxiModel,
  name: string,
  artifacts: Artifacts,
): (view: DistrictView, moments: Moments) => Promise<Float64Array> {
  let fit: Fit | undefined;
  let loaded = 0;
  return async (view, moments) => {
    if (name === 'baseline') return predictBaseline(view.pickups.own.values, moments.hours, view.table.layout.horizon);
    while (!fit || fit.districts.to <= view.district) fit = await artifacts.load(FIT, fits[name][loaded++]);
    return predictWith(predictorOf(fit, view.district), view, moments);
  };
}
