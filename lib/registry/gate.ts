import type { Metrics } from '../runs/result.ts';

/** The candidate and the current model, scored on rows that neither was trained on; or why they cannot be. */
export type Comparison = { rows: number; candidate: number; current: number } | { incomparable: string };

export interface Scores {
  metrics: Metrics;
  best: string;
  /** The measure that the gate decides by. */
  measure: { name: string; better: 'lower' | 'higher' };
  /** Models in `metrics`, besides the baseline, that `best` must be at least as good as. */
  mustNotLoseTo?: string[];
  /** The version that `metrics` were measured on, where that is not this one. */
  inheritedFrom?: number;
}

/** What a model was trained on. */
export interface Provenance {
  /** The span of the data behind it, as ISO dates or times. */
  data?: { from: string; to: string };
  simulated: boolean;
}

export interface Verdict {
  passed: boolean;
  reason: string;
}

/** Why a candidate may not take a version's place, whatever its scores. */
export function objectionTo(candidate: Provenance, rival: Provenance & { version: number }): string | undefined {
  if (candidate.simulated && !rival.simulated)
    return `it was trained on simulated data, and version ${rival.version} on real data`;
  if (rival.simulated && !candidate.simulated) return undefined;
  if (candidate.data && rival.data && candidate.data.to < rival.data.to)
    return `its data ends earlier than that of version ${rival.version} (${candidate.data.to} against ${rival.data.to})`;
  return undefined;
}

/** A model must beat the baseline, and must not lose to the current model where the two can be compared. */
export function judge(
  { metrics, best, measure, mustNotLoseTo = [], inheritedFrom }: Scores,
  rival?: { version: number; comparison: Comparison },
): Verdict {
  const beats = (a: number, b: number): boolean => (measure.better === 'lower' ? a < b : a > b);
  const versus = (a: number, b: number): string => `${measure.name} ${figure(a)} against ${figure(b)}`;
  const [score, baseline] = [metrics[best][measure.name], metrics.baseline[measure.name]];
  if (best === 'baseline') return { passed: false, reason: 'no model beats the baseline on the validation data' };
  if (!isScore(score) || !isScore(baseline) || !beats(score, baseline)) {
    return { passed: false, reason: `${best} does not beat the baseline (${versus(score, baseline)})` };
  }
  const winner = mustNotLoseTo.find((name) => beats(metrics[name][measure.name], score));
  if (winner)
    return { passed: false, reason: `${best} loses to ${winner} (${versus(score, metrics[winner][measure.name])})` };
  if (inheritedFrom !== undefined)
    return {
      passed: true,
      reason: `its scores are inherited from version ${inheritedFrom}, and were not measured again`,
    };
  const first = `${best} beats the baseline (${versus(score, baseline)})`;
  if (!rival) return { passed: true, reason: first };
  const { version, comparison } = rival;
  if ('incomparable' in comparison) {
    return { passed: true, reason: `${first}; version ${version} cannot be compared, as ${comparison.incomparable}` };
  }
  const scores = versus(comparison.candidate, comparison.current);
  if (!isScore(comparison.candidate))
    return { passed: false, reason: `${best} has no score beside version ${version} (${scores})` };
  return isScore(comparison.current) && beats(comparison.current, comparison.candidate)
    ? { passed: false, reason: `${best} loses to version ${version} (${scores})` }
    : { passed: true, reason: `${first} and does not lose to version ${version} (${scores})` };
}

/** JSON turns NaN and the infinities into null, which would compare as 0. */
const isScore = (value: number | null): boolean => Number.isFinite(value);

function figure(value: number | null): number {
  return Number(Number(value ?? Number.NaN).toPrecision(4));
}
