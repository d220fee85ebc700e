import { createRandom } from 'headrace/ml';
import { defineFormat, round4, type Span } from 'headrace/pipeline';
import type { Moments } from '../features/columns.ts';
import type { Frame } from '../features/frame.ts';
import { knownHours } from '../table/table.ts';
import { type BoostedModel, fitBoosted, momentsFor, predictBoosted } from './boosted.ts';
import { type DistrictModel, fitDistrict, predictDistrict } from './per-district.ts';
import { isBoosting, type Learner, type Task } from './tasks.ts';
import { trainingHours } from './training-hours.ts';

/** A trained model for a range of districts. */
export type Fit = { model: Learner['model']; districts: Span } & ({ each: DistrictModel[] } | { shared: BoostedModel });

export const FIT = defineFormat<Fit>('taxi-fit', 2, {
  1: ({ districts: [from, to], ...rest }: { districts: number[] }) => ({ ...rest, districts: { from, to } }),
});

const range = ({ from, to }: Span): number[] => Array.from({ length: to - from }, (_, index) => from + index);

export function fitTask(frame: Frame, { learner, districts, window, seed }: Omit<Task, 'table'>): Fit {
  const { model } = learner;
  const hours = trainingHours(frame.table, window.trainTo);
  if (isBoosting(learner)) {
    const stopping = learner.stopEarly ? knownHours(frame.table, window.scored) : undefined;
    return { model, districts, shared: fitBoosted(frame, { learner, hours, stopping }, createRandom(seed, model)) };
  }
  // Seeded by the district's id, so that its model does not depend on which partition it falls in.
  const each = range(districts).map((district) =>
    fitDistrict(
      frame.view(district),
      { district, hours, learner },
      createRandom(seed, frame.table.layout.districts[district].id),
    ),
  );
  return { model, districts, each };
}

/** The fit's districts × hours, at the model's own leads unless `cutoff` fixes the last known hour. */
export function predictFit(fit: Fit, frame: Frame, hours: number[], cutoff?: number): Float64Array {
  const districts = range(fit.districts);
  const predicted = new Float64Array(districts.length * hours.length);
  for (const [position, district] of districts.entries()) {
    const view = frame.view(district);
    const moments: Moments =
      cutoff === undefined
        ? momentsFor(fit.model, hours, district, frame.table.layout.horizon)
        : { hours, cutoffs: hours.map(() => cutoff) };
    const own =
      'shared' in fit
        ? predictBoosted(fit.shared, view, moments)
        : predictDistrict(fit.each[position], view, district, moments);
    predicted.set(
      own.map((value) => round4(Math.max(0, value))),
      position * hours.length,
    );
  }
  return predicted;
}
