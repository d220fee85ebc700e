// The workflow says which steps run, and in what order. Temporal replays it after a crash, so it must be deterministic:
// reading files and calling services is for steps.
import { defineTracker, download, fanOut, pick, publish, scoreDays, workflow } from 'headrace/workflow';
import type { Params } from './pipeline.ts';
import { clean, evaluate, features, simulate, train } from './steps.ts';

export const run = workflow(async (params: Params) => {
  const parts = await readFiles(params, params.until);
  // The schedule sets `until`, so that a forecast for a past day knows nothing of that day.
  const days = await features({ parts, until: params.until });
  const models = await train({ days });
  const candidate = await evaluate({ days, models, simulated: params.data.length === 0 });
  // It becomes current if it beats the baseline, and does not lose to the current version on days that neither has seen.
  await publish(candidate, { refit: async () => (await train({ days, allDays: true })).weekday });
});

/** The schedule asks this how far the data reaches, and how its earlier forecasts fared. */
export const track = defineTracker(async (params: Params, asked) => {
  const days = await features({ parts: await readFiles(params, asked.date) });
  return scoreDays({ dataset: days, target: 'value', ...asked });
});

/** `end` is where simulated data stops. A workflow may read the clock, as Temporal replays it too. */
async function readFiles(params: Params, end = new Date().toISOString().slice(0, 10)) {
  const files = params.data.length > 0 ? await download(params.data) : await simulate(end);
  // Each step gets only the parameters that it uses, so that changing another leaves it cached.
  const inputs = files.map((file) => ({ file, ...pick(params, 'dateColumn', 'target', 'dateOrder', 'sheet') }));
  return fanOut(clean, inputs, { label: ({ file }) => file.name });
}
