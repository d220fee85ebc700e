import { type StepContext, step } from 'headrace/pipeline';
import { Frame } from './features/frame.ts';
import { FIT, type Fit, fitTask, predictFit } from './models/fit.ts';
import { FORECAST, type Trained } from './models/forecasts.ts';
import type { Task } from './models/tasks.ts';
import { knownHours, TABLE } from './table/table.ts';

/** Tries one model on the validation hours. Only its predictions are kept. */
export const validate = step(
  { pool: 'cpu' },
  async (task: Task, context): Promise<Trained> => (await run(task, context)).trained,
);

/** Trains one model for a range of districts, and predicts the test hours. */
export const train = step({ pool: 'cpu' }, async (task: Task, context): Promise<Trained> => {
  const { trained, fit } = await run(task, context);
  return { ...trained, fit: await context.artifacts.save(FIT, fit) };
});

async function run(task: Task, { artifacts }: StepContext): Promise<{ trained: Trained; fit: Fit }> {
  const frame = new Frame(await artifacts.load(TABLE, task.table));
  const started = performance.now();
  const fit = fitTask(frame, task);
  const milliseconds = Math.round(performance.now() - started);
  const forecast = await artifacts.save(FORECAST, predictFit(fit, frame, knownHours(frame.table, task.window.scored)));
  const learner = 'shared' in fit ? { ...task.learner, trees: fit.shared.booster.ensemble.roots.length } : task.learner;
  return { trained: { learner, districts: task.districts, forecast, milliseconds }, fit };
}
