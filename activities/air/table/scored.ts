import { mae, r2, rmse } from 'headrace/ml';
import { type Artifacts, type Ref, round4 } from 'headrace/pipeline';
import type { Change } from '../models/forecast.ts';
import { MODELS, type ModelName } from '../models/model.ts';
import { CHANGES, type Forecasts } from '../score.ts';
import { DAYS, type Day, logChange } from './days.ts';

/** One model's forecast of one day, in µg/m³. */
interface Level {
  mean: number;
  median: number;
  /** Before it was rounded, for the interval. */
  exactMedian: number;
}

/** The days that have an actual value and a forecast from every model, with those forecasts. */
export interface Scored {
  days: Day[];
  models: Map<ModelName, Level[]>;
}

/** By model, then by the day that is forecast. */
export async function loadChanges(
  forecasts: Forecasts[],
  artifacts: Artifacts,
): Promise<Map<ModelName, Map<number, Change>>> {
  const changes = new Map<ModelName, Map<number, Change>>();
  for (const { model, changes: ref } of forecasts)
    changes.set(model, new Map([...(changes.get(model) ?? []), ...(await artifacts.load(CHANGES, ref))]));
  return changes;
}

/** With no change, it is the baseline's forecast. */
export function levelOf({ today }: Day, { mean, median }: Change = { mean: 0, median: 0 }): Level {
  const exactMedian = today * Math.exp(median);
  return { mean: round4(today * Math.exp(mean)), median: round4(exactMedian), exactMedian };
}

/** `errors` are quantiles of the median's error in logs. The interval always holds the mean. */
export function intervalOf(
  { mean, exactMedian }: Level,
  errors: [number, number] = [0, 0],
): { low: number; high: number } {
  const [low, high] = errors.map((error) => round4(exactMedian * Math.exp(error)));
  return { low: Math.min(low, mean), high: Math.max(high, mean) };
}

export async function loadScored(ref: Ref<Day[]>, forecasts: Forecasts[], artifacts: Artifacts): Promise<Scored> {
  const changes = await loadChanges(forecasts, artifacts);
  const days = (await artifacts.load(DAYS, ref)).filter(
    ({ target, actual }) => actual > 0 && [...changes.values()].every((own) => own.has(target)),
  );
  const names = MODELS.filter((name) => name === 'baseline' || changes.has(name));
  const levelsOf = (name: ModelName): Level[] => days.map((day) => levelOf(day, changes.get(name)?.get(day.target)));
  return { days, models: new Map(names.map((name) => [name, levelsOf(name)])) };
}

/** `r2` is of the log change, and so of the median. The errors are the mean's. */
export function scoresOf(days: Day[], levels: Level[]): Record<'r2' | 'rmse' | 'mae', number> {
  const [actual, means] = [days.map((day) => day.actual), levels.map(({ mean }) => mean)];
  return {
    r2: r2(
      days.map(logChange),
      levels.map(({ median }, row) => Math.log(median / days[row].today)),
    ),
    rmse: rmse(actual, means),
    mae: mae(actual, means),
  };
}
