import { patched } from '@temporalio/workflow';
import { type Comparison, judge } from '../registry/gate.ts';
import type { Candidate, Version } from '../registry/registry.ts';
import type { Publication } from '../runs/result.ts';
import { decode, encode } from '../store/tagged.ts';
import { awaitApproval } from './approval.ts';
import { bookkeeping } from './bookkeeping.ts';
import { pick } from './pick.ts';
import { run, warnings } from './state.ts';

/**
 * Writes a version and puts it through the gate. `compare` scores it against the current model; it is called again if
 * another run moves `current` meanwhile. With `--refit`, a model that passes is replaced by what `refit` gives.
 */
export async function publish<Model>(
  given: Candidate<Model>,
  compare: (current: Model) => Promise<Comparison>,
  refit?: () => Promise<Model>,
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
      passed && run.refit && refit
        ? { ...tested, model: encode(await refit(), { root: 'model' }), tested: tested.model }
        : tested;
    const [hold, approved] = [approval === 'wanted', approval === 'given'];
    const request = { name, pipeline, runId, candidate, rival, until, hold, approved };
    const publication = await bookkeeping().publishModel(request);
    if (!publication) continue;
    if (publication.warning) warnings.add(publication.warning);
    if (!hold || !passed || publication.promoted || publication.refused) return publication;
    if (!(await awaitApproval(publication))) {
      if (patched('record-rejection')) await bookkeeping().rejectModel(pick(publication, 'name', 'version'));
      return { ...publication, reason: `${publication.reason}; it was rejected` };
    }
    approval = 'given';
  }
}

/** The given version of the run's line of models, or else the current one, with what a result says of it. */
export async function findModel<Model>(version: number | undefined): Promise<{
  model: Model;
  used: { name: string; version: number };
  scores: Omit<Candidate, 'model' | 'tested'>;
  warnings: string[];
}> {
  const found = await bookkeeping().findModel({ name: run.name, pipeline: run.pipeline, version, until: run.until });
  return {
    model: decode<Model>(found.model),
    used: { name: found.name, version: found.version },
    scores: pick(found, 'metrics', 'best', 'measure', 'mustNotLoseTo', 'inheritedFrom', 'data', 'simulated'),
    warnings: found.simulated ? [`Version ${found.version} of ${found.name} was trained on simulated data.`] : [],
  };
}

/** Whether the run's line of models has any version. */
export function hasModel(): Promise<boolean> {
  return bookkeeping().hasModel(run.name);
}
