import { InputError, type Ref, step } from 'headrace/pipeline';
import { CASES, type Case } from './backtests/cases.ts';
import { fitIntervals } from './backtests/intervals.ts';
import { fitWeights } from './backtests/weights.ts';
import { BLEND, type Blend } from './version.ts';

export interface SelectInput {
  backtests: Ref<Case[]>[];
  horizon: number;
  /** In percent. */
  levels: number[];
  seed: number;
}

/** Finds the models' weights, and the intervals of their combination, from the backtests alone. */
export const select = step({ pool: 'cpu' }, async (input: SelectInput, { artifacts }): Promise<Ref<Blend>> => {
  const cases = (await Promise.all(input.backtests.map((ref) => artifacts.load(CASES, ref)))).flat();
  if (cases.length === 0) throw new InputError('Too few values lie before the test window to backtest the models on.');
  const weights = fitWeights(cases, input.horizon, input.seed);
  const intervals = fitIntervals(cases, weights, input.horizon, [...new Set(input.levels)]);
  return artifacts.save(BLEND, { weights, intervals });
});
