// The generated modules that join a pipeline's workflows to the kit.

import { join } from 'node:path';
import { OWN_FOLDER } from '../code/files.ts';
import { importSteps } from '../pipeline/import-steps.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { SUFFIXES } from '../pipeline/workflow-types.ts';

const quote = JSON.stringify;

/** The module that a workflow gets in place of `steps.ts`: a handle for each step, under the same name. */
export async function handlesModule(
  { name: owner, steps }: Pick<Pipeline, 'name' | 'steps'>,
  project: string,
  kit = join(OWN_FOLDER, 'lib/workflow/steps.js'),
): Promise<string> {
  const lines = Object.entries(await importSteps(steps, project)).map(([name, { options }], at) => {
    // A step of the earlier form states no pool.
    const { pool = 'cpu', timeoutMinutes, attempts } = options ?? {};
    const address = { owner, name, pool, timeoutMinutes, attempts };
    return `const step${at} = handleOf(${quote(address)}); export { step${at} as ${quote(name)} };`;
  });
  return [`import { handleOf } from ${quote(kit)};`, ...lines, ''].join('\n');
}

/** A module that exports a pipeline's workflows under the names that Temporal knows them by. */
export function entryModule(name: string, workflows: string): string {
  const kit = `require(${quote(join(OWN_FOLDER, 'lib/workflow/entry.js'))})`;
  const entries = Object.entries(SUFFIXES).map(
    ([role, suffix]) =>
      `${quote(name + suffix)}: ${kit}.ownWorkflow(${quote(name)}, ${quote(role)}, () => require(${quote(workflows)}))`,
  );
  return `module.exports = { ${entries.join(', ')} };`;
}
