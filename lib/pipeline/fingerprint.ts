import { fileURLToPath } from 'node:url';
import type { Compiled } from '../code/compile.ts';
import { CodeGraph } from '../code/graph.ts';
import { sha256 } from '../store/digest.ts';
import type { Pipeline } from './pipeline.ts';

type PipelineModules = Pick<Pipeline, 'steps' | 'definition' | 'workflows'>;

/** A pipeline's modules as a `CodeGraph` takes them, its steps first. */
export function rootsOf({ steps, definition, workflows }: PipelineModules): (Compiled | string)[] {
  return [typeof steps === 'string' ? fileURLToPath(steps) : steps, definition ?? [], workflows ?? []].flat();
}

/** A digest of all of a pipeline's code, by which a run's client and its workers tell whether they have the same. */
export async function fingerprintPipeline(pipeline: PipelineModules, graph?: CodeGraph): Promise<string> {
  const roots = rootsOf(pipeline);
  const known = graph ?? (await CodeGraph.of(roots));
  return sha256(roots.map((root) => known.closure(root).fingerprint).join()).slice(0, 16);
}
