// Tests a vector index, and gives the gate what it decides by.
import { fanOut, type findModel, pick, publish, refuse } from 'headrace/workflow';
import type {
  CalibrateInput,
  Comparison,
  EvaluateInput,
  Part,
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
export async function prepareTest(given: Partition[], job: Job): Promise<Test> {
  const { params, split } = job;
  const queries = [...given, ...(await queriesFrom(split.parts))];
  const asked = { queries, without: split.heldOut, limit: 100, ...pick(params, 'quota', 'rerank', 'searchMemory') };
  const files = await readVectors(params.groundTruth, {}, { quiet: true });
  if (files.length > 0)
    return { asked, truth: await steps.truth({ files, queries: rowsOf(queries), rows: split.sizes.rows }) };
  return { asked, truth: await searchExactly(split.parts, queries, job) };
}

function queriesFrom(parts: Part[]): Promise<Partition[]> {
  return fanOut(
    steps.holdOut,
    parts.filter(({ heldOut }) => heldOut.length > 0),
  );
}

/** Each query's nearest row, of those that are not held out. */
async function searchExactly(parts: Part[], queries: Partition[], { params, engine }: Job): Promise<Truth> {
  const tasks = parts.map((part) => ({ ...part, queries, metric: params.metric }));
  return steps.truth({ parts: await multiply(steps.exact, engine, tasks) });
}

interface Contenders {
  model: VectorsModel;
  /** The baseline's index. */
  plain: VectorsModel;
  survey: CalibrateInput;
}

/** Chooses the model that the gate judges, without the test's queries. Where that is the lists, it then searches them for those. */
export async function nominate(
  { model, plain, survey }: Contenders,
  { asked }: Test,
  job: Job,
): Promise<Pick<EvaluateInput, 'best' | 'lists'>> {
  const best = model.recall ? 'lists' : await validate([model, plain], asked, job);
  if (best === 'lopq') return { best };
  // The user's queries are the test's, so the effort that they raised must not count here.
  const { queries, ...fitted } = survey.fitted;
  const judged = queries ? await steps.calibrate({ ...survey, fitted }) : model;
  return { best, lists: await score(judged, { ...asked, recall: model.recall ?? USUAL_RECALL }) };
}

/** Searches LOPQ and the baseline for the validation queries. Neither those nor the test's rows can be found. */
async function validate(indexes: VectorsModel[], settings: Queries, job: Job): Promise<'lopq' | 'lists'> {
  const { parts, validation = [] } = job.split;
  const queries = await queriesFrom(validation);
  if (queries.length === 0) return 'lists';
  const hidden = parts.map((part, at) => ({ ...part, heldOut: [...part.heldOut, ...validation[at].heldOut] }));
  const without = hidden.flatMap(({ first, heldOut }) => heldOut.map((row) => first + row));
  const [truth, [lopq, baseline]] = await Promise.all([
    searchExactly(hidden, queries, job),
    Promise.all(indexes.map((index) => score(index, { ...settings, queries, without }))),
  ]);
  return steps.choose({ truth, lopq, baseline });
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
