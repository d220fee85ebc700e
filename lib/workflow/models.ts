import { type Comparison, judge } from '../registry/gate.ts';
import type { Candidate, Version } from '../registry/registry.ts';
import type { Publication } from '../runs/result.ts';
import { awaitApproval } from './approval.ts';
import { bookkeeping } from './bookkeeping.ts';
import { pick } from './pick.ts';
import { run } from './state.ts';

/**
 * Writes a version and puts it through the gate. `compare` scores it against the current model; it is called again if
 * another run moves `current` meanwhile. With `--refit`, a model that passes is replaced by what `refit` gives.
 */
export async function publish<Model>(
  tested: Candidate<Model>,
  compare: (current: Model) => Promise<Comparison>,
  refit?: () => Promise<Model>,
): Promise<Publication> {
  const { name, pipeline, runId, until } = run;
  let hold = run.approve ?? false;
  for (;;) {
    const current = await bookkeeping().findRival({ name, candidate: tested, until });
    const rival = current && {
      version: current.version,
      comparison:
        current.simulated || tested.simulated
          ? { incomparable: 'one of the two was trained on simulated data' }
          : await compare((current.tested ?? current.model) as Model),
    };
    const { passed } = judge(tested, rival);
    const candidate = passed && run.refit && refit ? { ...tested, model: await refit(), tested: tested.model } : tested;
    const publication = await bookkeeping().publishModel({ name, pipeline, runId, candidate, rival, until, hold });
    if (!publication) continue;
    if (!hold || !passed || publication.promoted) return publication;
    if (!(await awaitApproval(publication)))
      return { ...publication, reason: `${publication.reason}; it was rejected` };
    hold = false;
  }
}

/** The given version of the run's line of models, or else the current one, with what a result says of it. */
export async function findModel<Model>(version: number | undefined): Promise<{
  model: Model;
  used: { name: string; version: number };
  scores: Omit<Candidate, 'model' | 'tested'>;
  warnings: string[];
}> {
  const found = (await bookkeeping().findModel({
    name: run.name,
    pipeline: run.pipeline,
    version,
    until: run.until,
  })) as Version<Model>;
  return {
    model: found.model,
    used: { name: found.name, version: found.version },
    scores: pick(found, 'metrics', 'best', 'measure', 'data', 'simulated'),
    warnings: found.simulated ? [`Version ${found.version} of ${found.name} was trained on simulated data.`] : [],
  };
}

/** Whether the run's line of models has any version. */
export function hasModel(): Promise<boolean> {
  return bookkeeping().hasModel(run.name);
}
