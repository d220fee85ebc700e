// Tests a vector index, and gives the gate what it decides by.
import { fanOut, type findModel, pick, publish, refuse } from 'headrace/workflow';
import type {
  Candidate,
  Comparison,
  EvaluateInput,
  Partition,
  Queries,
  Searched,
  Truth,
  VectorsModel,
} from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';
import { readVectors } from './vectors-inputs.ts';
import { score } from './vectors-search.ts';
import { multiply, rowsOf } from './vectors-tasks.ts';
import type { Job } from './vectors-training.ts';

/** The recall that the gate judges the lists at, unless the run names one. */
const USUAL_RECALL = 0.95;

interface Test {
  asked: Queries;
  truth: Truth;
}

/** Gathers the test's queries, and each one's nearest row: from the user's file, or by exact search. */
export async function prepareTest(given: Partition[], { params, split, engine }: Job): Promise<Test> {
  const queries = [
    ...given,
    ...(await fanOut(
      steps.holdOut,
      split.parts.filter(({ heldOut }) => heldOut.length > 0),
    )),
  ];
  const asked = { queries, without: split.heldOut, limit: 100, ...pick(params, 'quota', 'rerank', 'searchMemory') };
  const files = await readVectors(params.groundTruth, {}, { quiet: true });
  if (files.length > 0)
    return { asked, truth: await steps.truth({ files, queries: rowsOf(queries), rows: split.sizes.rows }) };
  const tasks = split.parts.map((part) => ({ ...part, queries, metric: params.metric }));
  return { asked, truth: await steps.truth({ parts: await multiply(steps.exact, engine, tasks) }) };
}

/** Makes the candidate. Rotations gain nothing on some embeddings, which is no reason to refuse an index that has lists. */
export async function evaluate(input: EvaluateInput, asked: Queries): Promise<Candidate<VectorsModel>> {
  const candidate = await steps.evaluate(input);
  const { best, metrics, model } = candidate;
  if (!model.lists || (best === 'lopq' && metrics.lopq.recallAt1 > metrics.baseline.recallAt1)) return candidate;
  return steps.evaluate({ ...input, lists: await score(model, { ...asked, recall: model.recall ?? USUAL_RECALL }) });
}

/** Searches the current version with the same queries and quota, if it indexes the same vectors. */
export async function compare(
  { model, found }: { model: VectorsModel; found: Searched[] },
  current: VectorsModel,
  { asked, truth }: Test,
): Promise<Comparison> {
  const contents = ({ shards, coder }: VectorsModel): string =>
    `${coder.metric} ${shards.map(({ vectors }) => vectors.sha256)}`;
  if (contents(current) !== contents(model)) return { incomparable: 'it indexes other vectors' };
  return steps.compare({ truth, candidate: found, current: await score(current, { ...asked, quota: model.quota }) });
}

/** Publishes an index with vectors added or removed, under the scores of the version that it was made from. */
export async function publishEdit(
  model: VectorsModel,
  base: Awaited<ReturnType<typeof findModel<VectorsModel>>>,
): Promise<void> {
  const candidate = { ...base.scores, inheritedFrom: base.scores.inheritedFrom ?? base.used.version, model };
  await publish(candidate, {
    async compare(current) {
      if (JSON.stringify(current) === JSON.stringify(base.model))
        return { incomparable: 'it is this index before the change' };
      throw refuse('The change was made to a version that is not the current one. Make it again, without --model.');
    },
  });
}
