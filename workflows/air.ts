import {
  defineTracker,
  defineWorkflow,
  describeDropped,
  devicesOf,
  findModel,
  formatDay,
  parseDay,
  pick,
  publish,
} from 'headrace/workflow';
import type { AirModel, AirParams, AirPredictParams } from '../activities/air/types.ts';
import { readInputs, readReadings, steps, targetOf } from './air-inputs.ts';
import { applyModel, compare, fit, fitsOf, forecast, trainable } from './air-models.ts';

export const air = defineWorkflow('air', 'run', async (params: AirParams) => {
  const { sources, inputs, view, joined, rows, simulated, warnings } = await readInputs(params);
  const { days, variables, images, ...table } = await steps.features(sources);
  const split = await steps.split({
    days,
    hasImages: sources.images.length > 0,
    ...pick(params, 'testFrom', 'testTo', 'folds'),
  });

  const { models, lack } = await trainable(split.models, params);
  const tasks = models.flatMap((model) =>
    [...split.folds, undefined].map((without) => ({
      model,
      days,
      training: split.training,
      without,
      seed: params.seed,
    })),
  );
  const trained = await fit(tasks, pick(params, 'epochs', 'requireGpu'));
  const final = trained.filter(({ without }) => !without);
  const [validated, forecasts] = await Promise.all([
    forecast(
      days,
      trained.flatMap((fold) => (fold.without ? [{ ...fold, targets: fold.without }] : [])),
    ),
    forecast(
      days,
      final.map((own) => ({ ...own, targets: split.test })),
    ),
  ]);
  const selected = await steps.select({ days, forecasts: validated });

  const { best, errors } = selected;
  const fits = fitsOf(final.filter(({ model }) => model === best || model === 'tabular'));
  const model: AirModel = {
    formatVersion: 2,
    inputs,
    sites: joined.sites,
    units: params.units,
    view,
    cutoffHour: params.cutoffHour,
    variables,
    best,
    fits,
    errors,
    trainedTo: split.test[0],
  };
  const { candidate, predictions, details } = await steps.evaluate({
    model,
    days,
    forecasts,
    firstDay: joined.days[0],
    simulated,
  });
  const report = await steps.report({ days, forecasts, selected, details, images: sources.images });
  const published = await publish(
    candidate,
    (current) => compare({ model, days, forecasts }, current, sources, split.test, lack),
    async () => {
      const needed = tasks.filter((task) => !task.without && task.model in fits);
      const again = await fit(
        needed.map((task) => ({ ...task, training: [split.training[0], split.test[1]] as [number, number] })),
        pick(params, 'epochs', 'requireGpu'),
      );
      return { ...model, fits: fitsOf(again), trainedTo: split.test[1] };
    },
  );

  const { kept: _, ...lost } = images;
  const logs = final.flatMap(({ model, logs }) =>
    logs ? [{ ...logs, name: `tensorboard/${model}/events.out.tfevents.headrace` }] : [],
  );
  return {
    ...{ rows, metrics: candidate.metrics, best, published, report, device: devicesOf(trained) },
    warnings: [
      simulated ? ['No readings were given, so this run is on a simulated city.'] : [],
      warnings,
      joined.warnings,
      table.warnings,
      describeDropped('Images', lost),
      split.warnings,
    ].flat(),
    files: { predictions, ...Object.fromEntries(logs.map((file) => [file.name, file])) },
    details: { ...details, weather: variables, images },
  };
});

export const airPredict = defineWorkflow('air', 'predict', async (params: AirPredictParams) => {
  const { model, used, scores, warnings } = await findModel<AirModel>(params.model);
  const { sources, joined, rows, ...read } = await readInputs(params, {
    model,
    otherwise: scores.simulated && params.until ? 'simulate' : 'nothing',
  });
  const target = targetOf(params, joined);
  const { table, forecasts, best } = await applyModel(model, sources, [target, target + 1]);
  const { predictions, ...predicted } = await steps.predict({
    model: { ...pick(model, 'formatVersion', 'errors', 'variables'), best },
    days: table.days,
    forecasts,
    target,
  });
  warnings.push(...read.warnings, ...joined.warnings, ...table.warnings, ...predicted.warnings);
  return { ...predicted, rows, model: used, warnings, files: { predictions } };
});

export const airTrack = defineTracker(async (params: AirParams, asked) => {
  // Files may reach past the date. The sample and the archive are taken as far as it.
  const hasFiles = params.pm25.length > 0;
  const to = params.to ?? formatDay(parseDay(asked.date) - 1);
  const { joined } = await readReadings(
    { ...params, to, until: hasFiles ? undefined : asked.date },
    { needsRecent: !hasFiles },
  );
  return steps.track({ hourly: joined.hourly, cutoffHour: params.cutoffHour, ...asked });
});
