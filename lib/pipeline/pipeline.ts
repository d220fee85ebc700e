import type { z } from 'zod';
import type { Compiled } from '../code/compile.ts';
import type { AnyModel, RowModel } from '../models/define.ts';
import type { RunKind } from '../runs/log.ts';

export interface Pipeline {
  /** Also its workflow's name. The workflow that predicts adds `Predict`. */
  name: string;
  /** One line, for `--help`. */
  summary: string;
  /** The module that exports its steps. A built-in one is given by its URL. */
  steps: string | Compiled;
  /** For a project's own pipeline: the module that exports its workflows as `run`, `predict` and `track`. */
  workflows?: Compiled;
  /** And the module that defines it. */
  definition?: Compiled;
  /** Why it cannot run, where its code is broken. */
  fault?: string;
  /** The one schema behind the flags, `--help`, `--params` files and the check on a run from the Temporal UI. */
  params: Record<RunKind, z.ZodObject>;
  /** Its model, or a function that imports a module whose default export is the model. */
  model?: ModelSource;
  /** A command for real data, shown after a run on the simulated sample. */
  example?: string;
  /** Whether it can be scheduled. It then takes `until` and `refit`, and has a workflow whose name adds `Track`. */
  daily?: boolean;
  /** Why no daily forecast with these `run` parameters can succeed in this environment, such as for want of a key. */
  cannotBeScheduled?(params: unknown): Promise<string | undefined>;
  /** The present name of each step that was renamed, by its earlier name, which `--force` then still accepts. */
  renamedSteps?: Record<string, string>;
  /** The paths outside `--out` at which a run's parameters ask for its files. Only the command line saves to them. */
  copies?(params: unknown): [role: string, path: string][];
}

/** What a project's `pipelines/NAME/pipeline.ts` exports by default. The rest comes from its folder. */
export type PipelineDefinition = Pick<
  Pipeline,
  'summary' | 'params' | 'daily' | 'model' | 'example' | 'cannotBeScheduled' | 'renamedSteps' | 'copies'
>;

export type ModelSource = AnyModel | (() => Promise<{ default: AnyModel }>);

/** Whether it is from the project's pipelines folder. */
export function isOwn({ workflows, fault }: Pipeline): boolean {
  return workflows !== undefined || fault !== undefined;
}

/** The model from which the kit derives steps, if the pipeline has one. */
export function rowModelOf({ model }: Pick<Pipeline, 'model'>): RowModel | undefined {
  return typeof model === 'object' && model?.kind === 'rows' ? model : undefined;
}
