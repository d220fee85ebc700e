import { type Artifacts, type Candidate, type Comparison, step } from 'headrace/pipeline';
import { NEAREST, type Truth } from './exact.ts';
import type { VectorsModel } from './index/model.ts';
import { RESULTS, type Searched } from './score.ts';
import type { Selected } from './select.ts';

export type Recall = Record<'recallAt1' | 'recallAt10' | 'recallAt100', number>;

export interface EvaluateInput {
  model: VectorsModel;
  best: Selected['best'] | 'lists';
  truth: Truth;
  /** What each of the two indexes found. */
  lopq: Searched[];
  baseline: Searched[];
  /** What a search for a recall found. It is scored only where `lists` is the best. */
  lists?: Searched[];
  simulated: boolean;
}

/** Scores both indexes on the test's queries, and makes the candidate. */
export const evaluate = step(
  { pool: 'cpu' },
  async (
    { model, best, truth, simulated, ...found }: EvaluateInput,
    { artifacts, addDetails },
  ): Promise<Candidate<VectorsModel>> => {
    const lopq = await measure(found.lopq, truth, artifacts);
    const baseline = await measure(found.baseline, truth, artifacts);
    addDetails({ queries: lopq.queries });
    const metrics = { lopq: lopq.recall, baseline: baseline.recall };
    const candidate = { metrics, best, model, measure: { name: 'recallAt1', better: 'higher' as const }, simulated };
    if (!found.lists) return candidate;
    const lists = await measure(found.lists, truth, artifacts);
    return { ...candidate, metrics: { lists: lists.recall, ...metrics } };
  },
);

/** Scores the candidate and the current version on the same queries. */
export const compare = step(
  { pool: 'cpu' },
  async (
    { truth, ...found }: { truth: Truth; candidate: Searched[]; current: Searched[] },
    { artifacts },
  ): Promise<Comparison> => {
    const candidate = await measure(found.candidate, truth, artifacts);
    const current = await measure(found.current, truth, artifacts);
    return { rows: candidate.queries, candidate: candidate.recall.recallAt1, current: current.recall.recallAt1 };
  },
);

/** Recall at R is the share of queries whose nearest row is among the first R found. `parts` start at the first query. */
export async function measure(
  parts: Searched[],
  truth: Truth,
  artifacts: Artifacts,
): Promise<{ queries: number; recall: Recall }> {
  const ranks = await ranksOf(parts, truth, artifacts);
  const within = (R: number): number => ranks.filter((rank) => rank >= 0 && rank < R).length / ranks.length;
  return { queries: ranks.length, recall: { recallAt1: within(1), recallAt10: within(10), recallAt100: within(100) } };
}

/** For each query, the place of its nearest row among those found, from 0, or else −1. */
export async function ranksOf(parts: Searched[], truth: Truth, artifacts: Artifacts): Promise<number[]> {
  const { rows: nearest } = await artifacts.load(NEAREST, truth);
  const ranks: number[] = [];
  for (const { results } of parts)
    for (const { rows } of await artifacts.load(RESULTS, results)) ranks.push(rows.indexOf(nearest[ranks.length]));
  return ranks;
}
