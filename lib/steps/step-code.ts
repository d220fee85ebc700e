import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Compiled } from '../code/compile.ts';
import { OWN_FOLDER, shownPath } from '../code/files.ts';
import type { Closure, CodeGraph, DiskFile } from '../code/graph.ts';
import { moduleOf } from '../code/load.ts';
import { fingerprintPipeline, rootsOf } from '../pipeline/fingerprint.ts';
import { importSteps } from '../pipeline/import-steps.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { installedLibraries } from '../tensorflow/install.ts';
import { importModelSteps } from './model-steps.ts';
import { derivedKey } from './protocol.ts';

/** A step, with what its cache key must say of its code. */
export interface StepCode {
  owner: string;
  name: string;
  /** Its key among the pipeline's steps: its name, unless the kit derives it from the model. */
  key: string;
  cache: boolean;
  memoryMb?: number;
  /** The URL of a built-in step's module. */
  builtIn?: string;
  fingerprint(): string;
  /** Whether the fingerprint covers all of its code. If not, its results count only within one run. */
  isCovered: boolean;
  onDisk: DiskFile[];
  warnings: string[];
  /** The fingerprint of its whole pipeline. */
  pipelineCode: string;
}

/** Code that steps load by name, and that no import leads to. */
export interface LoadedByName {
  /** The config, where it registers functions. */
  functions: Compiled[];
  /** The entries of the project's own TensorFlow packages. */
  tensorFlow: string[];
}

export const MODEL_STEPS = join(OWN_FOLDER, 'lib/steps/model-steps.js');
const FUNCTIONS_LOADER = join(OWN_FOLDER, 'lib/config/functions.js');
const TENSORFLOW_LOADER = join(OWN_FOLDER, 'lib/tensorflow/load.js');

export async function describeSteps(
  pipeline: Pick<Pipeline, 'name' | 'steps' | 'definition' | 'workflows'>,
  graph: CodeGraph,
  byName: LoadedByName,
  project: string,
): Promise<Map<string, StepCode>> {
  const [root] = rootsOf(pipeline);
  const pipelineCode = await fingerprintPipeline(pipeline, graph);
  const steps = { ...(await importSteps(pipeline.steps, project)), ...(await importModelSteps(pipeline, project)) };
  const described = new Map<string, StepCode>();
  for (const [key, step] of Object.entries(steps)) {
    const { cache } = step;
    const name = key.replace(derivedKey(''), '');
    const isDerived = name !== key;
    const module = step.module ?? moduleOf(step.origin);
    const part = module && { name, module: module.startsWith('file:') ? fileURLToPath(module) : module };
    const own = isDerived ? graph.closure(pipeline.definition as Compiled) : graph.closure(root, part || undefined);
    const usesTensorFlow = own.paths.has(TENSORFLOW_LOADER);
    const loaded = [
      ...(isDerived ? [MODEL_STEPS] : []),
      ...(own.paths.has(FUNCTIONS_LOADER) ? byName.functions : []),
      ...(usesTensorFlow ? byName.tensorFlow : []),
    ];
    const closures = [own, ...loaded.map((other) => graph.closure(other))];
    const unfollowed = cache ? closures.flatMap((closure) => closure.unfollowed) : [];
    const fingerprint = closures.map((closure) => closure.fingerprint).join();
    described.set(key, {
      owner: pipeline.name,
      name,
      key,
      cache,
      memoryMb: step.options?.memoryMb,
      builtIn: typeof pipeline.steps === 'string' ? pipeline.steps : undefined,
      fingerprint: () => (usesTensorFlow ? `${fingerprint} ${installedLibraries()}` : fingerprint),
      isCovered: unfollowed.length === 0,
      onDisk: closures.flatMap((closure) => closure.onDisk),
      warnings: unfollowed.map((place) => describeUnfollowed(place, project)),
      pipelineCode,
    });
  }
  return described;
}

function describeUnfollowed({ file, line }: Closure['unfollowed'][0], project: string): string {
  const cause = line
    ? `, line ${line}: this import cannot be followed, as its name is computed`
    : ': its imports cannot be followed';
  const cure = line ? ' Write the name as a literal to have them cached.' : '';
  return `${shownPath(file, project)}${cause}. The steps that reach it are computed again in every run.${cure}`;
}
