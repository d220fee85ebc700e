import { sum } from 'headrace/ml';
import { type Artifacts, calendar, InputError, step } from 'headrace/pipeline';
import { counted } from 'headrace/report';
import { type Plan, planBacktests, planTest } from './backtests/plan.ts';
import { type Grid, stepsPer } from './grid.ts';
import { lengthToShow } from './models/decompose.ts';
import { lastOf } from './models/history.ts';
import { cyclesOf, findSeasons } from './models/seasons.ts';
import type { Setup } from './models/setup.ts';
import { countSeries, type Panel, SERIES } from './panel.ts';
import type { Params } from './pipeline.ts';
import { describeStep, requireFuture, stepsAhead } from './times.ts';

export interface FeaturesInput extends Pick<Params, 'horizon' | 'season' | 'country' | 'folds'> {
  panel: Panel;
}

export interface Prepared extends Plan {
  setup: Setup;
  /** Whether the known columns' future is at hand, without which a run cannot forecast. */
  canForecast: boolean;
}

/** One to fit on, and two each to backtest and to test. */
const FEWEST_STEPS = 6;
/** The seasons are found from about so many series, and so many last values of each. */
const STUDIED = { series: 500, steps: 30_000 };

/** Settles the horizon, the folds and the seasons. It looks at no value of the test window. */
export const features = step({ pool: 'cpu' }, async (input: FeaturesInput, context): Promise<Prepared> => {
  const { panel, country } = input;
  const { grid, known } = panel;
  const horizon = input.horizon ?? usualHorizon(grid);
  await checkCountry(country, grid);
  const { lengths, studied, lack } = await survey(panel, horizon, context.artifacts);
  // A future file that falls short is bad input. Without one, the model can still be trained.
  if (lack && panel.futureFiles.length > 0) throw lack;
  if (lack) context.warn(`No forecast is written. ${lack.message}`);

  const length = usualLength(lengths);
  if (length < FEWEST_STEPS) {
    throw new InputError(
      `The longest series has ${counted(length, 'step')} of one ${describeStep(grid)}, and training takes at least ${FEWEST_STEPS}.`,
    );
  }
  const size = { series: lengths.length, cells: sum(lengths), length };
  const test = planTest(size, horizon);
  const tested = Math.min(horizon, test.heldBack);
  if (tested < horizon) {
    context.warn(
      `The history is short for a horizon of ${horizon}, so the test reaches only ${counted(tested, 'step')} ahead. Later steps are less sure than their intervals say.`,
    );
  }

  const histories = studied
    .map((values) => values.subarray(0, -test.heldBack))
    .filter((values) => values.some(Number.isFinite));
  const found = findSeasons(histories, grid, [...new Set(input.season)]);
  const seasons = [...found.seasons.short, ...found.seasons.long];
  const cycles = input.season.length > 0 ? seasons : cyclesOf(grid).filter((cycle) => cycle < length);
  for (const cycle of cycles.filter((period) => lengthToShow(period) > length - test.heldBack)) {
    const cure = seasons.includes(cycle)
      ? ''
      : ` If the values have it, give ${[...seasons, cycle].map((period) => `--season ${period}`).join(' ')}.`;
    context.warn(
      `A season of ${cycle} steps could not be tested: that takes ${lengthToShow(cycle)} steps before the test window.${cure}`,
    );
  }
  const keep = Math.max(0, ...seasons.map(lengthToShow));
  const plan = planBacktests(size, { horizon, folds: input.folds, test, keep });
  const hasYears = length - test.heldBack >= 1.5 * (stepsPer(grid).year ?? Number.POSITIVE_INFINITY);
  context.addDetails({ horizon, seasons, season: found.season, testSteps: test.heldBack });
  return { ...plan, setup: { grid, known, horizon, ...found, hasYears, country }, canForecast: !lack };
});

/** Every series' length, the values of some, and the first known value that a forecast would lack. */
async function survey(
  panel: Panel,
  horizon: number,
  artifacts: Artifacts,
): Promise<{ lengths: number[]; studied: Float64Array[]; lack?: InputError }> {
  const everyNth = Math.ceil(countSeries(panel) / STUDIED.series);
  const [lengths, studied]: [number[], Float64Array[]] = [[], []];
  let lack: InputError | undefined;
  for (const partition of panel.partitions) {
    for (const series of await artifacts.load(SERIES, partition.series)) {
      if (lengths.length % everyNth === 0) studied.push(lastOf(series.values, STUDIED.steps).slice());
      lengths.push(series.values.length);
      if (lack || panel.known.length === 0) continue;
      try {
        requireFuture(panel, series, stepsAhead(panel, series, horizon));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        lack = error;
      }
    }
  }
  return { lengths, studied, lack };
}

/** The length of the series in which the middle one of all values lies, so that many new series do not shorten it. */
function usualLength(lengths: number[]): number {
  const sorted = lengths.toSorted((a, b) => a - b);
  let left = sum(lengths) / 2;
  for (const length of sorted) {
    left -= length;
    if (left < 0 && length >= FEWEST_STEPS) return length;
  }
  return sorted[sorted.length - 1];
}

/** A day, four weeks, a quarter, a year, or four steps that are longer than a month. */
function usualHorizon(grid: Grid): number {
  const { day, week, year } = stepsPer(grid);
  if (grid.unit === 'number') return 12;
  if (grid.unit === 'minute') return day ?? week ?? 24;
  if (grid.unit === 'day') return week ? 4 * week : Math.max(4, Math.round((year ?? 0) / 4));
  return Math.max(4, Math.round(year ?? 0));
}

async function checkCountry(country: string | undefined, grid: Grid): Promise<void> {
  if (!country) return;
  if (grid.unit === 'number') throw new InputError('--country has no effect, as the times are counts and not dates.');
  await calendar.holidaysIn(country, { from: 0, to: 0 });
}
