// Where the backtests and the test stand. Every place is counted in steps back from each series' own end.
import type { Series } from '../panel.ts';

export interface Fold {
  /** The boosted model is fitted without this many last steps. */
  heldBack: number;
  /** Where forecasts start. None is further back than `heldBack`. */
  origins: number[];
  /** This many last steps are not scored, as they belong to the test. */
  hidden: number;
}

export interface Plan {
  /** The backtests, from which the weights and the intervals come. */
  folds: Fold[];
  test: Fold;
  /** The backtests take every nth series. */
  everyNth: number;
}

/** Few series are forecast from more origins, to reach about so many forecasts. */
const WANTED = { test: 20, backtests: 90 };
/** More series or values than this would add time to the backtests, and no knowledge. */
const ENOUGH = { series: 3000, cells: 2_000_000 };

export interface Size {
  series: number;
  cells: number;
  /** That of the longer series, in steps. */
  length: number;
}

/** A history of less than three horizons is tested on its last quarter. */
export function planTest({ series, length }: Size, horizon: number): Fold {
  const tests = Math.max(1, Math.min(Math.ceil(WANTED.test / series), Math.floor((0.15 * length) / horizon)));
  const lead = length >= 3 * horizon ? horizon : Math.max(1, Math.floor(length / 4));
  return { heldBack: tests * lead, origins: Array.from({ length: tests }, (_, at) => (at + 1) * lead), hidden: 0 };
}

/** The backtests leave `keep` steps of history before them where they can, so that their models know the seasons. */
export function planBacktests(
  { series, cells, length }: Size,
  { horizon, folds, test, keep }: { horizon: number; folds: number; test: Fold; keep: number },
): Plan {
  const hidden = test.heldBack;
  const rest = length - hidden;
  const wanted = folds * Math.ceil(WANTED.backtests / folds / series);
  // Origins are a horizon apart where the history allows. Otherwise they move closer, and the nearest are cut short.
  const room = Math.max(Math.min(horizon, Math.floor(rest / 2)), Math.floor(0.3 * rest));
  const reach = Math.min(wanted * horizon, room, rest - keep >= test.origins[0] / 4 ? rest - keep : room);
  const count = Math.min(wanted, reach);
  const origins = Array.from({ length: count }, (_, at) => hidden + Math.round(((at + 1) * reach) / count));
  const groups = Array.from({ length: folds }, (_, fold) =>
    origins.slice(Math.floor((fold * count) / folds), Math.floor(((fold + 1) * count) / folds)),
  );
  const everyNth = Math.max(series / ENOUGH.series, Math.min(cells / ENOUGH.cells, series / WANTED.backtests));
  return {
    folds: groups
      .filter((group) => group.length > 0)
      .map((group) => ({ heldBack: Math.max(...group), origins: group, hidden })),
    test,
    everyNth: Math.max(1, Math.round(everyNth)),
  };
}

/** The series without its last steps. Its known columns stay whole, since their future is given. */
export function holdBack(series: Series, steps: number): Series {
  return { ...series, values: series.values.subarray(0, Math.max(0, series.values.length - steps)) };
}
