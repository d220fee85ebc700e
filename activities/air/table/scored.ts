import { round4 } from '../../../lib/csv.ts';
import { mae, r2, rmse } from '../../../lib/ml/metrics.ts';
import type { Artifacts } from '../../../lib/store/artifacts.ts';
import type { Ref } from '../../../lib/store/ref.ts';
import { MODELS, type ModelName } from '../models/model.ts';
import { CHANGES, type Forecasts } from '../score.ts';
import { DAYS, type Day, logChange } from './days.ts';

/** The days that have an actual value and a forecast from every model, with those forecasts in µg/m³. */
export interface Scored {
  days: Day[];
  models: Map<ModelName, number[]>;
}

export async function loadChanges(
  forecasts: Forecasts[],
  artifacts: Artifacts,
): Promise<Map<ModelName, Map<number, number>>> {
  const changes = new Map<ModelName, Map<number, number>>();
  for (const { model, changes: ref } of forecasts)
    changes.set(model, new Map([...(changes.get(model) ?? []), ...(await artifacts.load(CHANGES, ref))]));
  return changes;
}

export async function loadScored(ref: Ref<Day[]>, forecasts: Forecasts[], artifacts: Artifacts): Promise<Scored> {
  const changes = await loadChanges(forecasts, artifacts);
  const days = (await artifacts.load(DAYS, ref)).filter(
    ({ target, actual }) => actual > 0 && [...changes.values()].every((own) => own.has(target)),
  );
  const names = MODELS.filter((name) => name === 'baseline' || changes.has(name));
  const forecastsOf = (name: ModelName): number[] =>
    days.map(({ target, today }) => round4(today * Math.exp(changes.get(name)?.get(target) ?? 0)));
  return { days, models: new Map(names.map((name) => [name, forecastsOf(name)])) };
}

export function scoresOf(days: Day[], predicted: number[]): Record<'r2' | 'rmse' | 'mae', number> {
  const actual = days.map((day) => day.actual);
  return {
    r2: r2(
      days.map(logChange),
      predicted.map((value, row) => Math.log(value / days[row].today)),
    ),
    rmse: rmse(actual, predicted),
    mae: mae(actual, predicted),
  };
}
