import type { Metrics } from '../runs/result.ts';

/** The candidate and the current model, scored on rows that neither was trained on; or why they cannot be. */
export type Comparison = { rows: number; candidate: number; current: number } | { incomparable: string };

export interface Scores {
  metrics: Metrics;
  best: string;
  /** The measure that the gate decides by. */
  measure: { name: string; better: 'lower' | 'higher' };
}

export interface Verdict {
  passed: boolean;
  reason: string;
}

/** A model must beat the baseline, and must not lose to the current model where the two can be compared. */
export function judge(
  { metrics, best, measure }: Scores,
  rival?: { version: number; comparison: Comparison },
): Verdict {
  const beats = (a: number, b: number): boolean => (measure.better === 'lower' ? a < b : a > b);
  const versus = (a: number, b: number): string => `${measure.name} ${figure(a)} against ${figure(b)}`;
  const [score, baseline] = [metrics[best][measure.name], metrics.baseline[measure.name]];
  if (best === 'baseline') return { passed: false, reason: 'no model beats the baseline on the validation data' };
  if (!beats(score, baseline)) {
    return { passed: false, reason: `${best} does not beat the baseline (${versus(score, baseline)})` };
  }
  const first = `${best} beats the baseline (${versus(score, baseline)})`;
  if (!rival) return { passed: true, reason: first };
  const { version, comparison } = rival;
  if ('incomparable' in comparison) {
    return { passed: true, reason: `${first}; version ${version} cannot be compared, as ${comparison.incomparable}` };
  }
  const scores = versus(comparison.candidate, comparison.current);
  return beats(comparison.current, comparison.candidate)
    ? { passed: false, reason: `${best} loses to version ${version} (${scores})` }
    : { passed: true, reason: `${first} and does not lose to version ${version} (${scores})` };
}

function figure(value: number): number {
  return Number(Number(value).toPrecision(4));
}
