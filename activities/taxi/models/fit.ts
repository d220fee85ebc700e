import { createRandom } from 'headrace/ml';
import { defineFormat, round4, type Span } from 'headrace/pipeline';
import type { Moments } from '../features/columns.ts';
import type { DistrictView, Frame } from '../features/frame.ts';
import { knownHours } from '../table/table.ts';
import { type BoostedModel, fitBoosted, predictBoosted } from './boosted.ts';
import { trainingHours } from './hours.ts';
import { type DistrictModel, fitDistrict, predictDistrict } from './per-district.ts';
import { isBoosting, type Learner, type Task } from './tasks.ts';

/** A trained model for a range of districts. */
export type Fit = { model: Learner['model']; districts: Span } & ({ each: DistrictModel[] } | { shared: BoostedModel });

export const FIT = defineFormat<Fit>('taxi-fit', 2, {
  1: ({ districts: [from, to], ...rest }: { districts: number[] }) => ({ ...rest, districts: { from, to } }),
});

/** What predicts one district. */
export type Predictor = DistrictModel | BoostedModel;

/** Trains for a task's districts. It gives them one at a time, each with its predictor and the time that this took. */
export async function* fitEach(
  frame: Frame,
  { learner, districts, window, seed }: Omit<Task, 'table'>,
): AsyncGenerator<{ view: DistrictView; predictor: Predictor; milliseconds: number }> {
  const hours = trainingHours(frame.table, window.trainTo);
  let shared: BoostedModel | undefined;
  for await (const view of frame.views(districts)) {
    const started = performance.now();
    let predictor: Predictor;
    if (isBoosting(learner)) {
      const stopping = learner.stopEarly && !shared ? knownHours(frame.table, window.scored) : undefined;
      shared ??= await fitBoosted(frame, { learner, hours, stopping }, createRandom(seed, learner.model));
      predictor = shared;
    } else {
      // Seeded by the district's id, so that its model does not depend on which partition it falls in.
      const { id } = frame.table.layout.districts[view.district];
      predictor = fitDistrict(view, { hours, learner }, createRandom(seed, id));
    }
    yield { view, predictor, milliseconds: performance.now() - started };
  }
}

/** Puts the predictors of a task's districts together. */
export function fitOf({ learner: { model }, districts }: Task, predictors: Predictor[]): Fit {
  const [first] = predictors;
  return 'booster' in first
    ? { model, districts, shared: first }
    : { model, districts, each: predictors as DistrictModel[] };
}

export function predictorOf(fit: Fit, district: number): Predictor {
  return 'shared' in fit ? fit.shared : fit.each[district - fit.districts.from];
}

export function predictWith(predictor: Predictor, view: DistrictView, moments: Moments): Float64Array {
  const predicted =
    'booster' in predictor ? predictBoosted(predictor, view, moments) : predictDistrict(predictor, view, moments);
  for (let at = 0; at < predicted.length; at++) predicted[at] = round4(Math.max(0, predicted[at]));
  return predicted;
}
