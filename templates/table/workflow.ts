// The workflow says which steps run, and in what order. Temporal replays it after a crash, so it must be deterministic:
// reading files and calling services is for steps.
import { download, fanOut, pick, publish, workflow } from 'headrace/workflow';
import type { Params } from './pipeline.ts';
import { clean, evaluate, features, refit, report, select, simulate, train } from './steps.ts';

export const run = workflow(async (params: Params) => {
  const simulated = params.data.length === 0;
  const files = simulated ? await simulate(params.seed) : await download(params.data);
  // Each step gets only the parameters that it uses, so that changing another leaves it cached.
  const table = await clean({ files, ...pick(params, 'target', 'ignore', 'dateOrder', 'sheet') });
  const problem = await features({ table, ...pick(params, 'target', 'task', 'folds', 'seed') });

  // One step a fold. They run side by side, on as many workers as there are.
  const folds = Array.from({ length: params.folds }, (_, fold) => ({ table, problem, fold }));
  const trials = await fanOut(train, folds, { label: ({ fold }) => `fold ${fold + 1}` });
  const { recipe, models, best } = await select({ table, problem, trials });

  const { candidate, tested } = await evaluate({ table, problem, models, best, simulated });
  await report({ problem, tested, boosting: models.boosting });
  // It becomes current if it beats the baseline, and does not lose to the current version on rows that neither has seen.
  await publish(candidate, { refit: () => refit({ table, problem, recipe }) });
});
