import { type Artifacts, step } from 'headrace/pipeline';
import { Frame } from './features/frame.ts';
import { momentsFor } from './models/boosted.ts';
import { FIT, fitEach, fitOf, type Predictor, predictWith } from './models/fit.ts';
import { ForecastWriter, type Trained } from './models/forecasts.ts';
import { scoredHours } from './models/hours.ts';
import type { Task } from './models/tasks.ts';
import { openTable } from './table/stored.ts';

/** Tries one model on the validation hours. Only its predictions are kept. */
export const validate = step(
  { pool: 'cpu' },
  async (task: Task, { artifacts }): Promise<Trained> => (await run(task, artifacts)).trained,
);

/** Trains one model for a range of districts, and predicts the test hours. */
export const train = step({ pool: 'cpu' }, async (task: Task, { artifacts }): Promise<Trained> => {
  const { trained, predictors } = await run(task, artifacts);
  return { ...trained, fit: await artifacts.save(FIT, fitOf(task, predictors)) };
});

async function run(task: Task, artifacts: Artifacts): Promise<{ trained: Trained; predictors: Predictor[] }> {
  const table = await openTable(task.table, artifacts);
  const hoursOf = scoredHours(table, task.window);
  const writer = new ForecastWriter(artifacts);
  const predictors: Predictor[] = [];
  let milliseconds = 0;
  for await (const { view, predictor, ...training } of fitEach(await Frame.of(table), task)) {
    const moments = momentsFor(task.learner.model, hoursOf(view.district), view.district, table.layout.horizon);
    await writer.add(predictWith(predictor, view, moments));
    predictors.push(predictor);
    milliseconds += training.milliseconds;
  }
  const [first] = predictors;
  const learner = 'booster' in first ? { ...task.learner, trees: first.booster.ensemble.roots.length } : task.learner;
  const forecast = await writer.finish();
  return {
    trained: { learner, districts: task.districts, forecast, milliseconds: Math.round(milliseconds) },
    predictors,
  };
}
