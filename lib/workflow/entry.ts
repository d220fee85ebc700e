// How a bundle's workflows begin, so that code which is absent or broken fails its run. Temporal would retry for ever.
import { workflowInfo } from '@temporalio/workflow';
import type { RunKind } from '../runs/log.ts';
import { asFailure, refuse } from './errors.ts';
import { defineWorkflow } from './track.ts';

type Workflow = (...args: unknown[]) => Promise<unknown>;

/** Loads a project's `workflow.ts`, and runs the one of its exports that `role` names. */
export function ownWorkflow(name: string, role: RunKind | 'track', load: () => Record<string, unknown>): Workflow {
  return async (...args) => {
    let workflow: unknown;
    try {
      workflow = load()[role];
      if (typeof workflow !== 'function') throw refuse(`pipelines/${name}/workflow.ts exports no workflow "${role}".`);
    } catch (error) {
      if (role === 'track') throw asFailure(error);
      workflow = defineWorkflow(name, role, () => Promise.reject(error));
    }
    return (workflow as Workflow)(...args);
  };
}

/** Stands in for a workflow that the worker lacks. Opening the run finds out why: a wrong name, or broken code. */
export function absentWorkflow(input: unknown): Promise<unknown> {
  const { workflowType } = workflowInfo();
  const [, name, suffix] = /^(.*?)(Predict|Track)?$/s.exec(workflowType) as string[];
  const fail = (): Promise<never> => Promise.reject(refuse(`There is no workflow ${workflowType}.`));
  return defineWorkflow(name, suffix === 'Predict' ? 'predict' : 'run', fail)(suffix === 'Track' ? {} : input);
}
