import { type Cell, defineFormat, saveCsv, step } from 'headrace/pipeline';
import { type Case, casesOf } from './backtests/cases.ts';
import type { Fold } from './backtests/plan.ts';
import { addSeries, type Errors, noErrors } from './backtests/scores.ts';
import { type Piece, rounded } from './csv.ts';
import { MEMBERS } from './models/members.ts';
import { cellsOf, type Outlook, outlookOf } from './outlook.ts';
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
  mase: number[];
  /** The number of series with intermittent demand. */
  intermittent: number;
}

export const SCORED = defineFormat<Scored>('series-scored', 1);

/** Forecasts a partition's test window with a model that has not seen it. */
export const score = step(
  { pool: 'cpu' },
  async (input: { partition: Partition; fold: Fold; model: SeriesModel }, context): Promise<Piece<Scored>> => {
    const { model } = input;
    const { artifacts } = context;
    const { all, models } = await openPartition(input.partition, model, artifacts);
    const blend = await artifacts.load(BLEND, model.blend);
    const scored = noScores(model.setup.horizon, blend.intervals.levels);
    function* linesOfAll(): Generator<Cell[]> {
      for (const series of all) {
        const cases = casesOf(series, input.fold, models).sort((a, b) => a.from - b.from);
        const outlooks = cases.map((one) => outlookOf(one, blend));
        addScores(scored, cases, outlooks);
        for (const [at, { actual, from, baseline }] of cases.entries()) {
          for (const [step, value] of actual.entries()) {
            if (Number.isNaN(value)) continue;
            const time = timeOf(model.panel, series, from + step);
            yield [series.id, time, step + 1, value, ...cellsOf(outlooks[at], step), rounded(baseline[step])];
          }
        }
      }
    }
    const lines = await saveCsv('lines.csv', linesOfAll(), context);
    return { lines, figures: await artifacts.save(SCORED, scored) };
  },
);

function noScores(horizon: number, levels: number[]): Scored {
  return {
    errors: Object.fromEntries(['combined', ...MEMBERS].map((name) => [name, noErrors(horizon)])),
    covered: levels.map(() => Array(horizon).fill(0)),
    rowsByStep: Array(horizon).fill(0),
    mase: [],
    intermittent: 0,
  };
}

/** Adds one series' cases, each with its combined forecast. */
function addScores(scored: Scored, cases: Case[], outlooks: Outlook[]): void {
  for (const [member, name] of MEMBERS.entries()) {
    const forecasts = cases.map(({ members, baseline }) => (name === 'baseline' ? baseline : members[member]));
    addSeries(scored.errors[name], cases, forecasts);
  }
  const combined = outlooks.map(({ predicted }) => predicted);
  scored.mase.push(addSeries(scored.errors.combined, cases, combined));
  if (cases[0]?.kind === 'intermittent') scored.intermittent++;
  for (const [at, { actual }] of cases.entries()) {
    for (const [step, value] of actual.entries()) {
      if (!Number.isNaN(value)) scored.rowsByStep[step]++;
      for (const [level, { low, high }] of outlooks[at].intervals.entries())
        if (value >= low[step] && value <= high[step]) scored.covered[level][step]++;
    }
  }
}
