import { rmse } from '../ml/metrics.ts';
import { parseResult } from '../read/results.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { Ref } from '../store/ref.ts';

/** What the daily forecast asks of a pipeline. */
export interface Asked {
  date: string;
  /** Earlier forecasts that have no score yet. */
  forecasts: { date: string; predictions: Ref }[];
}

/** RMSE over one day's forecast. */
export interface Score {
  error: number;
  baseline: number;
}

/** What a pipeline's `track` workflow answers: how far the data reaches, and how earlier forecasts scored. */
export interface Tracked {
  /** The last day before `date` that has data, if any has. */
  lastDay?: string;
  /** Whether the data reaches `date` itself, as it does in a backfill. */
  reachesDate: boolean;
  /** Per forecast. It is null until its actual values have arrived. */
  scores: (Score | null)[];
}

export type Row = ReturnType<typeof parseResult>[0];

/**
 * Scores each forecast on its rows that `lookUp` knows, where those are at least `share` of them. A row for
 * which it answers undefined will never be known, and does not count.
 */
export async function scoreForecasts(
  { forecasts }: Asked,
  artifacts: Artifacts,
  share: number,
  lookUp: (row: Row) => { actual: number; baseline: number } | undefined,
): Promise<Tracked['scores']> {
  const scores: Tracked['scores'] = [];
  for (const { predictions } of forecasts) {
    const rows = parseResult(String(await artifacts.loadBytes(predictions))).flatMap((row) => {
      const found = lookUp(row);
      return found ? [{ ...found, predicted: Number(row.predicted) }] : [];
    });
    const known = rows.filter(({ actual, baseline }) => Number.isFinite(actual + baseline));
    const errorOf = (key: 'predicted' | 'baseline'): number =>
      rmse(
        known.map(({ actual }) => actual),
        known.map((row) => row[key]),
      );
    scores.push(
      known.length >= Math.max(1, share * rows.length)
        ? { error: errorOf('predicted'), baseline: errorOf('baseline') }
        : null,
    );
  }
  return scores;
}
