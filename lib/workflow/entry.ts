// How a bundle's workflows begin, so that code which is absent or broken fails its run. Temporal would retry for ever.
import { workflowInfo } from '@temporalio/workflow';
import { parseWorkflowType, type Role } from '../pipeline/workflow-types.ts';
import { asFailure, refuse } from './errors.ts';
import { predictWithModel } from './predict.ts';
import { defineWorkflow } from './workflow.ts';

type Workflow = (...args: unknown[]) => Promise<unknown>;

/** Loads a project's `workflow.ts`, and runs the one of its exports that `role` names. */
export function ownWorkflow(name: string, role: Role, load: () => Record<string, unknown>): Workflow {
  return async (...args) => {
    let workflow: unknown;
    try {
      workflow = load()[role] ?? (role === 'predict' ? predictWithModel : undefined);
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
  const { pipeline, role } = parseWorkflowType(workflowType);
  const fail = (): Promise<never> => Promise.reject(refuse(`There is no workflow ${workflowType}.`));
  return defineWorkflow(pipeline, role === 'predict' ? role : 'run', fail)(role === 'track' ? {} : input);
}
