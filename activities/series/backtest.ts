import { type Ref, step } from 'headrace/pipeline';
import { CASES, type Case, casesOf } from './backtests/cases.ts';
import type { Fold } from './backtests/plan.ts';
import type { Partition } from './panel.ts';
import { type Fitted, openPartition } from './version.ts';

export interface BacktestInput {
  partition: Partition;
  fold: Fold;
  fitted: Fitted;
  everyNth: number;
}

/** Forecasts a partition's series with every model, from each origin of one fold. */
export const backtest = step({ pool: 'cpu' }, async (input: BacktestInput, { artifacts }): Promise<Ref<Case[]>> => {
  const { all, models } = await openPartition(input.partition, input.fitted, artifacts);
  const chosen = all.filter((_, at) => at % input.everyNth === 0);
  return artifacts.save(
    CASES,
    chosen.flatMap((series) => casesOf(series, input.fold, models)),
  );
});
