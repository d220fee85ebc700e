// The workflow says which steps run, and in what order. Temporal replays it after a crash, so it must be deterministic:
// reading files and calling services is for steps.
import { download, fanOut, pick, publish, workflow } from 'headrace/workflow';
import type { Params } from './pipeline.ts';
import { clean, evaluate, features, simulate, train } from './steps.ts';

export const run = workflow(async (params: Params) => {
  const simulated = params.data.length === 0;
  const files = simulated ? await simulate(params.seed) : await download(params.data);
  // Each step gets only the parameters that it uses, so that changing another leaves it cached.
  const table = await clean({ files, ...pick(params, 'ignore', 'dateOrder', 'sheet') });
  const prepared = await features({ table, ...pick(params, 'target', 'folds', 'seed') });

  // One step a fold, on the gpu pool. Where there is no GPU, that pool uses the processor.
  const settings = pick(params, 'epochs', 'seed', 'requireGpu');
  const folds = Array.from({ length: params.folds }, (_, fold) => ({ prepared, fold, ...settings }));
  const fits = await fanOut(train, folds, { label: ({ fold }) => `fold ${fold + 1}` });

  const candidate = await evaluate({ table, prepared, fits, simulated });
  // It becomes current if it beats the baseline, and does not lose to the current version on rows that neither has seen.
  await publish(candidate);
});
