import { download } from '../../../dist/lib/workflow/download.js';
import { fanOut } from '../../../dist/lib/workflow/fan-out.js';
import { proxySteps } from '../../../dist/lib/workflow/steps.js';
import { defineWorkflow } from '../../../dist/lib/workflow/track.js';

export { fanOutPart } from '../../../dist/lib/workflow/fan-out.js';

const steps = proxySteps('toy', { square: 'io', save: 'cpu', read: 'cpu', misbehave: 'cpu' });
const saveAndRead = async (inputs) => fanOut(steps.read, await fanOut(steps.save, inputs));
const chains = { download, saveAndRead };

/** Maps one step over the given inputs. */
export const toy = defineWorkflow('toy', 'run', async ({ step, inputs, options }) => {
  const outputs = await (chains[step]?.(inputs) ?? fanOut(steps[step], inputs, options));
  return { rows: { read: 0, kept: 0, dropped: {} }, warnings: [], files: {}, details: { outputs } };
});
