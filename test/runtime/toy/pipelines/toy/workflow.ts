import { defineWorkflow, download, fanOut, proxySteps } from 'headrace/workflow';

const steps = proxySteps('toy', { square: 'io', save: 'cpu', read: 'cpu', misbehave: 'cpu' });
const saveAndRead = async (inputs) => fanOut(steps.read, await fanOut(steps.save, inputs));
const chains = { download, saveAndRead };

/** Maps one step over the given inputs. */
export const run = defineWorkflow('toy', 'run', async ({ step, inputs, options }) => {
  const outputs = await (chains[step]?.(inputs) ?? fanOut(steps[step], inputs, options));
  return { rows: { read: 0, kept: 0, dropped: {} }, warnings: [], files: {}, details: { outputs } };
});
