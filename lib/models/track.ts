import { InputError } from '../errors.ts';
import { type Asked, scoreForecasts, type Tracked } from '../forecasts/tracking.ts';
import { DATASET, type Dataset, findDatasetColumn, rowsOf } from '../read/dataset.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { Ref } from '../store/ref.ts';
import type { RowModelDefinition } from './definition.ts';

/** The argument of `scoreDays`: what the schedule asked, and a dataset with one row a day. */
export interface TrackInput extends Asked {
  dataset: Ref<Dataset>;
  /** The column of actual values. */
  target: string;
}

export async function trackDays(
  { dateColumn }: RowModelDefinition<unknown>,
  input: TrackInput,
  artifacts: Artifacts,
): Promise<Tracked> {
  if (!dateColumn) throw new InputError('scoreDays needs a model that has a dateColumn.');
  const dataset = await artifacts.load(DATASET, input.dataset);
  const date = findDatasetColumn(dataset, dateColumn, 'dateColumn').name;
  const target = findDatasetColumn(dataset, input.target, 'target').name;
  const actualOn = new Map<string, number>();
  for (const row of rowsOf(dataset)) {
    if (row[date] === null || row[target] === null) continue;
    const day = String(row[date]).slice(0, 10);
    if (actualOn.has(day)) throw new InputError(`scoreDays needs one row a day, and ${day} has several.`);
    actualOn.set(day, Number(row[target]));
  }
  const days = [...actualOn.keys()].sort();
  return {
    lastDay: days.findLast((day) => day < input.date),
    reachesDate: days.some((day) => day >= input.date),
    scores: await scoreForecasts(input, artifacts, 1, (row) => ({
      actual: actualOn.get(String(row.date)) ?? Number.NaN,
      baseline: Number(row.baseline),
    })),
  };
}
