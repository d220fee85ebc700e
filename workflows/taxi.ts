import { defineTracker, defineWorkflow, fanOut, findModel, pick, publish } from 'headrace/workflow';
import type { Task, TaxiModel, TaxiParams, TaxiPredictParams } from '../activities/taxi/types.ts';
import { readInputs, steps } from './taxi-inputs.ts';

const label = ({ learner, districts: [from, to] }: Task): string => `${learner.model}, districts ${from + 1}–${to}`;

export const taxi = defineWorkflow('taxi', 'run', async (params: TaxiParams) => {
  const { inputs, region, simulated, warnings } = await readInputs(
    params,
    pick(params, 'area', 'timeZone'),
    'simulate',
  );
  const { table, split, rows, assumed, ...joined } = await steps.features({
    ...inputs,
    ...pick(params, 'testFrom', 'minPickups', 'horizon', 'timeZone', 'country', 'weatherIsForecast'),
    zones: region.zones,
    simulated,
    recipe: pick(params, 'models', 'trees', 'depth', 'rounds', 'leaves', 'loss', 'seed'),
  });

  const trials = await fanOut(steps.validate, joined.trials, { label });
  const { best, intervals, experiments, ...plan } = await steps.select({
    table,
    split,
    trials,
    ...pick(params, 'folds', 'seed'),
  });
  const [trained, folds] = await Promise.all([
    fanOut(steps.train, plan.tasks, { label }),
    fanOut(steps.backtest, plan.folds),
  ]);

  const evaluation = await steps.evaluate({
    table,
    test: split.test,
    trained,
    best,
    intervals,
    region,
    simulated,
    assumed,
  });
  const { candidate, predictions, details } = evaluation;
  const report = await steps.report({ candidate, rows: evaluation.rows, experiments, folds });
  const published = await publish(
    candidate,
    (current) => steps.compare({ ...inputs, candidate: candidate.model, current }),
    () => refit(candidate.model, plan.tasks),
  );

  warnings.push(...joined.warnings);
  const { metrics } = candidate;
  return { rows, metrics, best, published, warnings, files: { predictions }, details: { ...details, folds }, report };
});

/** The chosen settings again, on every hour. */
async function refit(model: TaxiModel, tasks: Task[]): Promise<TaxiModel> {
  const {
    trainTo,
    scored: [, end],
  } = tasks[0].window;
  const needed = tasks.filter(({ learner }) => [model.best, 'outlook'].includes(learner.model));
  const trained = await fanOut(
    steps.train,
    needed.map((task): Task => ({ ...task, window: { trainTo: end, scored: [end, end] } })),
    { label },
  );
  const fits: TaxiModel['fits'] = {};
  for (const { learner, fit } of trained) fits[learner.model] = [...(fits[learner.model] ?? []), ...(fit ? [fit] : [])];
  return { ...model, fits, trainedTo: model.trainedTo - trainTo + end };
}

export const taxiPredict = defineWorkflow('taxi', 'predict', async (params: TaxiPredictParams) => {
  const { model, used, scores, warnings } = await findModel<TaxiModel>(params.model);
  const read = await readInputs(params, model.region, scores.simulated && params.until ? 'simulate' : 'nothing');
  const { predictions, rows, details, ...predicted } = await steps.predict({
    ...read.inputs,
    model,
    until: params.until,
  });
  warnings.push(...(model.assumed ? [model.assumed] : []), ...read.warnings, ...predicted.warnings);
  return { rows, model: used, warnings, files: { predictions }, details };
});

export const taxiTrack = defineTracker(async (params: TaxiParams, asked) => {
  const simulated = params.trips.length + params.counts.length + params.service.length === 0;
  const { inputs } = await readInputs(
    { ...params, until: simulated ? asked.date : undefined },
    pick(params, 'area', 'timeZone'),
    'simulate',
  );
  return steps.track({ cleaned: inputs.cleaned, ...asked });
});
