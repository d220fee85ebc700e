import { patched, workflowInfo } from '@temporalio/workflow';
import { isRowModelVersion, type RowModelVersion, type Saved } from '../models/row-model.ts';
import { parseWorkflowType } from '../pipeline/workflow-types.ts';
import { type Comparison, judge } from '../registry/gate.ts';
import type { Candidate, Version } from '../registry/registry.ts';
import { type Publication, REJECTED } from '../runs/result.ts';
import { decode, encode } from '../store/tagged.ts';
import { awaitApproval } from './approval.ts';
import { bookkeeping } from './bookkeeping.ts';
import { refuse } from './errors.ts';
import { modelStep } from './model-steps.ts';
import { pick } from './pick.ts';
import { noteModel, refuseUnusedFlags, result } from './result.ts';
import { run, warnings } from './state.ts';

/** How `publish` compares and refits a model that is not from `model.evaluate`. */
export interface PublishOptions<Model> {
  /** Scores the candidate and the current model on the same rows. It is called again if `current` moves meanwhile. */
  compare(current: Model): Promise<Comparison>;
  /** A model that passes the gate is replaced by what this gives, unless the pipeline has a parameter `refit` that is false. */
  refit?(): Promise<Model>;
}

/**
 * Writes a version, and makes it current if it passes the gate. For a candidate from `model.evaluate`, the kit compares
 * it with the current version on the test rows that neither was trained on. A model that passes is replaced by what `refit`
 * gives, such as a fit on all rows, unless the pipeline has a parameter `refit` that is false.
 *
 * ```ts
 * await publish(candidate, { refit: () => train({ dataset, rows: allRows }) });
 * ```
 */
export function publish<Stored>(
  candidate: Candidate<RowModelVersion<Stored>>,
  options?: { refit?(): Promise<Saved<Stored>> },
): Promise<Publication>;
/** For any other model, the pipeline gives the comparison. */
export function publish<Model>(candidate: Candidate<Model>, options: PublishOptions<Model>): Promise<Publication>;
/** The earlier form, with the two functions as arguments. */
export function publish<Model>(
  candidate: Candidate<Model>,
  compare: (current: Model) => Promise<Comparison>,
  refit?: () => Promise<Model>,
): Promise<Publication>;
export function publish(
  candidate: Candidate,
  second: Partial<PublishOptions<unknown>> | PublishOptions<unknown>['compare'] = {},
  third?: () => Promise<unknown>,
): Promise<Publication> {
  const options =
    typeof second === 'function'
      ? { compare: second, refit: run.refit ? third : undefined }
      : { ...second, refit: run.refit === false ? undefined : second.refit };
  const publication = publishAndNote(candidate, options);
  underWay.add(publication);
  return publication.finally(() => underWay.delete(publication));
}

const underWay = new Set<Promise<unknown>>();

/** A workflow that forgot to await `publish` must not end halfway through it. */
export async function awaitPublications(): Promise<void> {
  await Promise.all(underWay);
}

async function publishAndNote(
  candidate: Candidate,
  { compare, refit }: Partial<PublishOptions<unknown>>,
): Promise<Publication> {
  refuseUnusedFlags();
  if (!candidate?.metrics)
    throw refuse('publish takes a candidate: the field `candidate` of what model.evaluate gives.');
  const published = await throughGate(candidate, compare ? { compare, refit } : derivedOptions(candidate, refit));
  // A prediction that publishes, as one that adds to an index does, has measured nothing.
  const isTraining = parseWorkflowType(workflowInfo().workflowType).role === 'run';
  noteModel({ ...(isTraining && pick(candidate, 'metrics', 'best')), published });
  return published;
}

function derivedOptions({ model }: Candidate, refit?: () => Promise<unknown>): PublishOptions<unknown> {
  if (!isRowModelVersion(model))
    throw refuse('publish needs a compare function for a candidate that model.evaluate did not make.');
  const lack = `pipelines/${run.pipeline}/pipeline.ts names no model. Add it to the options of definePipeline.`;
  const compare = modelStep('compare', lack);
  const specimen = modelStep('specimen', lack);
  return {
    compare: (current) => compare({ candidate: model, current }),
    refit: refit && (async () => specimen({ ...model, fitted: (await refit()) as Saved })),
  };
}

async function throughGate<Model>(
  given: Candidate<Model>,
  { compare, refit }: PublishOptions<Model>,
): Promise<Publication> {
  const { name, pipeline, runId, until } = run;
  const tested: Candidate = { ...given, model: encode(given.model, { root: 'model' }) };
  const compareWith = async (current: Version & { objection?: string }): Promise<Comparison> => {
    if (current.objection) return { incomparable: current.objection };
    if (current.simulated || tested.simulated) return { incomparable: 'one of the two was trained on simulated data' };
    return compare(decode<Model>(current.tested ?? current.model));
  };
  let approval: 'wanted' | 'given' | undefined = run.approve ? 'wanted' : undefined;
  for (;;) {
    const current = await bookkeeping().findRival({ name, candidate: tested, until });
    const rival = current && { version: current.version, comparison: await compareWith(current) };
    const passed = judge(tested, rival).passed && !current?.objection;
    const candidate =
      passed && refit ? { ...tested, model: encode(await refit(), { root: 'model' }), tested: tested.model } : tested;
    const [hold, approved] = [approval === 'wanted', approval === 'given'];
    const request = { name, pipeline, runId, candidate, rival, until, hold, approved };
    const publication = await bookkeeping().publishModel(request);
    if (!publication) continue;
    if (publication.warning) warnings.add(publication.warning);
    if (!hold || !passed || publication.promoted || publication.refused) return publication;
    if (!(await awaitApproval(publication))) {
      if (patched('record-rejection')) await bookkeeping().rejectModel(pick(publication, 'name', 'version'));
      return { ...publication, reason: publication.reason + REJECTED };
    }
    approval = 'given';
  }
}

/** Finds the given version of the run's line of models, or else the current one, and names it in the result. */
export async function findModel<Model>(version?: number): Promise<{
  model: Model;
  used: { name: string; version: number };
  scores: Omit<Candidate, 'model' | 'tested'>;
  warnings: string[];
}> {
  const found = await bookkeeping().findModel({ name: run.name, pipeline: run.pipeline, version, until: run.until });
  const used = pick(found, 'name', 'version');
  const cautions = found.simulated ? [`Version ${found.version} of ${found.name} was trained on simulated data.`] : [];
  noteModel({ model: used });
  result.warn(...cautions);
  return {
    model: decode<Model>(found.model),
    used,
    scores: pick(found, 'metrics', 'best', 'measure', 'mustNotLoseTo', 'inheritedFrom', 'data', 'simulated'),
    warnings: cautions,
  };
}

/** Whether the run's line of models has any version. */
export function hasModel(): Promise<boolean> {
  return bookkeeping().hasModel(run.name);
}
