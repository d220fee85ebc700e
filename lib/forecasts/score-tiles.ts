import { mean } from '../ml/statistics.ts';
import { type Html, tiles } from '../report/html.ts';
import { count, figure } from '../wording.ts';
import type { Score } from './tracking.ts';

/** A track record in three figures. */
export function scoreTiles(scores: Score[]): Html {
  const wins = scores.filter(({ error, baseline }) => error < baseline).length;
  return tiles([
    ['Mean error', figure(mean(scores.map(({ error }) => error)))],
    ["The baseline's", figure(mean(scores.map(({ baseline }) => baseline)))],
    ['Days that beat the baseline', `${count(wins)} of ${count(scores.length)}`],
  ]);
}
