import type { Comparison } from '../registry/gate.ts';
import type { Candidate, Version } from '../registry/registry.ts';
import type { Publication } from '../runs/result.ts';
import { bookkeeping } from './bookkeeping.ts';
import { pick } from './pick.ts';
import { run } from './state.ts';

/**
 * Writes a version and puts it through the gate. `compare` scores it against the current model; it is called again if
 * another run moves `current` meanwhile.
 */
export async function publish<Model>(
  candidate: Candidate<Model>,
  compare: (current: Model) => Promise<Comparison>,
): Promise<Publication> {
  const { name, pipeline, runId } = run;
  for (;;) {
    const current = await bookkeeping().findRival({ name, candidate });
    const rival = current && {
      version: current.version,
      comparison:
        current.simulated || candidate.simulated
          ? { incomparable: 'one of the two was trained on simulated data' }
          : await compare(current.model as Model),
    };
    const publication = await bookkeeping().publishModel({ name, pipeline, runId, candidate, rival });
    if (publication) return publication;
  }
}

/** The given version of the run's line of models, or else the current one, with what a result says of it. */
export async function findModel<Model>(version: number | undefined): Promise<{
  model: Model;
  used: { name: string; version: number };
  scores: Omit<Candidate, 'model'>;
  warnings: string[];
}> {
  const found = (await bookkeeping().findModel({ name: run.name, pipeline: run.pipeline, version })) as Version<Model>;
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
