// The names by which Temporal knows a pipeline's workflows. This file also runs in the workflow sandbox.

/** What each export of a `workflow.ts` adds to the pipeline's name. */
export const SUFFIXES = { run: '', predict: 'Predict', track: 'Track' };

export type Role = keyof typeof SUFFIXES;

export function workflowType(pipeline: string, role: Role): string {
  return pipeline + SUFFIXES[role];
}

export function parseWorkflowType(type: string): { pipeline: string; role: Role } {
  const role = (['predict', 'track'] as const).find((own) => type.endsWith(SUFFIXES[own])) ?? 'run';
  return { pipeline: type.slice(0, type.length - SUFFIXES[role].length), role };
}
