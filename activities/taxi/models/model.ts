import type { CountIntervals } from 'headrace/ml';
import { type Artifacts, defineFormat, type Ref } from 'headrace/pipeline';
import type { Region } from '../clean.ts';
import type { Frame } from '../features/frame.ts';
import type { Table } from '../table/table.ts';
import { predictBaseline } from './baseline.ts';
import { FIT, type Fit, predictFit } from './fit.ts';

/** The outlook has intervals for each band of leads; every other model has one set. */
export type Intervals = Record<string, CountIntervals[]>;

export const INTERVALS = defineFormat<Intervals>('taxi-intervals', 1);

/** What the registry keeps: all that prediction needs, from reading a file to the interval. */
export interface TaxiModel {
  formatVersion: 1;
  region: Region;
  /** The counts that it was trained and tested on, which prediction goes on from. */
  table: Ref<Table>;
  /** The first wall-clock hour that the model was not trained on. */
  trainedTo: number;
  best: string;
  /** Each model's fits, in the order of their districts. */
  fits: Record<string, Ref<Fit>[]>;
  intervals: Ref<Intervals>;
  /** The warning of a time zone or holidays that training had to assume. Every prediction repeats it. */
  assumed?: string;
}

/** Predicts with one of a version's models. The answer is districts × hours. */
export async function predictModel(
  { fits }: TaxiModel,
  name: string,
  { frame, hours, cutoff }: { frame: Frame; hours: number[]; cutoff?: number },
  artifacts: Artifacts,
): Promise<Float64Array> {
  if (name === 'baseline') return predictBaseline(frame.table, hours);
  const predicted = new Float64Array(frame.table.layout.districts.length * hours.length);
  for (const ref of fits[name]) {
    const fit = await artifacts.load(FIT, ref);
    predicted.set(predictFit(fit, frame, hours, cutoff), fit.districts.from * hours.length);
  }
  return predicted;
}
