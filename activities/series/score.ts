import { type Cell, defineFormat, saveCsv, step } from 'headrace/pipeline';
import { casesOf } from './backtests/cases.ts';
import type { Fold } from './backtests/plan.ts';
import { addSeries, type Errors, noErrors } from './backtests/scores.ts';
import { type Piece, rounded } from './csv.ts';
import { MEMBERS } from './models/members.ts';
import { cellsOf, outlookOf } from './outlook.ts';
import type { Partition } from './panel.ts';
import { timeOf } from './times.ts';
import { BLEND, openPartition, type SeriesModel } from './version.ts';

/** One partition's results in the test window. */
export interface Scored {
  /** By model. */
  errors: Record<string, Errors>;
  /** By level and then by step ahead: how many actual values lay in the interval. */
  covered: number[][];
  rowsByStep: number[];
  /** By series: the combined forecast's MASE, or NaN. */
  mase: Float64Array;
  intermittent: number;
}

export const SCORED = defineFormat<Scored>('series-scored', 1);

/** Forecasts a partition's test window with a model that has not seen it. */
export const score = step(
  { pool: 'cpu' },
  async (input: { partition: Partition; fold: Fold; model: SeriesModel }, context): Promise<Piece<Scored>> => {
    const { model } = input;
    const { artifacts } = context;
    const { horizon } = model.setup;
    const { all, models } = await openPartition(input.partition, model, artifacts);
    const blend = await artifacts.load(BLEND, model.blend);
    const errors = Object.fromEntries(['combined', ...MEMBERS].map((name) => [name, noErrors(horizon)]));
    const covered = blend.intervals.levels.map((): number[] => Array(horizon).fill(0));
    const rowsByStep: number[] = Array(horizon).fill(0);
    const mase = new Float64Array(all.length);
    const lines: Cell[][] = [];
    let intermittent = 0;

    for (const [at, series] of all.entries()) {
      const cases = casesOf(series, input.fold, models).sort((a, b) => a.from - b.from);
      const outlooks = cases.map((one) => outlookOf(one, blend));
      for (const [member, name] of MEMBERS.entries())
        addSeries(
          errors[name],
          cases,
          cases.map(({ members }) => members[member]),
        );
      mase[at] = addSeries(
        errors.combined,
        cases,
        outlooks.map(({ predicted }) => predicted),
      );
      if (cases[0]?.kind === 'intermittent') intermittent++;

      for (const [origin, { actual, from, members }] of cases.entries()) {
        for (const [step, value] of actual.entries()) {
          if (Number.isNaN(value)) continue;
          rowsByStep[step]++;
          for (const [level, { low, high }] of outlooks[origin].intervals.entries())
            if (value >= low[step] && value <= high[step]) covered[level][step]++;
          const time = timeOf(model.panel, series, from + step);
          lines.push([series.id, time, step + 1, value, ...cellsOf(outlooks[origin], step), rounded(members[0][step])]);
        }
      }
    }
    const figures = await artifacts.save(SCORED, { errors, covered, rowsByStep, mase, intermittent });
    return { lines: await saveCsv('lines.csv', lines, context), figures };
  },
);
