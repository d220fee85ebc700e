import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { json } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { pipelineFiles } from '../support/project.ts';

const installed = (name) => JSON.stringify(createRequire(import.meta.url).resolve(name));

it("lets a step use the project's own copy of Temporal's SDK, beside the bundled one", async () => {
  const steps = `import { ApplicationFailure, Context } from ${installed('@temporalio/activity')};
export const ask = step(import.meta.url, async () => {
  const { info, client } = Context.current();
  const { type } = await client.workflow.getHandle(info.workflowExecution.workflowId).describe();
  return [info.activityType, type];
});
export const refuse = step(import.meta.url, async () => {
  throw ApplicationFailure.nonRetryable('Not today.', 'Closed', Context.current().info.attempt);
});`;
  const body = 'return [await steps.ask(), await steps.refuse().catch(({ cause }) => [cause.type, cause.details[0]])];';
  const folder = folderWith(pipelineFiles('own', { steps, pools: { ask: 'io', refuse: 'io' }, body }));
  expect((await json(folder, ['run', 'own'])).details.value).toEqual([
    ['own.ask', 'own'],
    ['Closed', 1],
  ]);
});
