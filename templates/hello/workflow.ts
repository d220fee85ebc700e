// The workflow says which steps run, and in what order. Temporal replays it after a crash, so it must be deterministic:
// reading files and calling services is for steps.
import { fanOut, workflow } from 'headrace/workflow';
import type { Params } from './pipeline.ts';
import { report, simulate } from './steps.ts';

export const run = workflow(async ({ shops, days, seed }: Params) => {
  // One step for each shop, side by side. Add a shop to a later run, and only that one is simulated.
  const inputs = shops.map((shop) => ({ shop, days, seed }));
  const sales = await fanOut(simulate, inputs, { label: ({ shop }) => shop });
  const total = await report(sales);
  // What the workflow returns becomes the result's `details`.
  return { total };
});
