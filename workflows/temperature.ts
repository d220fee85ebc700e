import { defineTracker, defineWorkflow, fanOut, findModel, pick, publish } from 'headrace/workflow';
import type { TemperatureModel, TemperatureParams, TemperaturePredictParams } from '../activities/temperature/types.ts';
import { readInputs, steps } from './temperature-inputs.ts';

export const temperature = defineWorkflow('temperature', 'run', async (params: TemperatureParams) => {
  const { quality, distanceWidth: km, dateWidth: days, timeWidth: hours, wrapDates: wrap } = params;
  const { inputs, archive, rows, simulated, warnings } = await readInputs(params, pick(params, 'quality', 'timeZone'));
  const split = await steps.split({ archive, ...pick(params, 'testFrom', 'folds') });

  const seasonal = await steps.choose(
    await fanOut(
      steps.tune,
      split.folds.map((fold) => ({ archive, days: fold })),
    ),
  );
  const widths = { plain: { km, days, hours, wrap }, seasonal };
  const folds = await fanOut(
    steps.validate,
    split.folds.map((fold) => ({ archive, widths, days: fold })),
  );
  const { fitted, best } = await steps.train({ folds, widths });

  const scored = await fanOut(
    steps.score,
    split.tests.map((part) => ({ archive, fitted, days: part })),
  );
  const model = { inputs, sites: archive.sites, quality, conventions: pick(params, 'units', 'timeZone'), fitted, best };
  const { predictions, ...evaluation } = await steps.evaluate({ model, split, scored, simulated });
  const report = await steps.report({ ...evaluation, archive });
  const { candidate, details } = evaluation;
  const published = await publish(
    candidate,
    (current) => steps.compare({ archive, candidate: candidate.model, current, end: split.data[1] }),
    async () => {
      const later = await fanOut(
        steps.validate,
        split.tests.map((part) => ({ archive, widths, days: part })),
      );
      return {
        ...candidate.model,
        ...pick(await steps.train({ folds: [...folds, ...later], widths }), 'fitted'),
        trainedTo: split.data[1],
      };
    },
  );

  return { rows, metrics: candidate.metrics, best, published, warnings, files: { predictions }, details, report };
});

export const temperaturePredict = defineWorkflow('temperature', 'predict', async (params: TemperaturePredictParams) => {
  const { model, used, scores, warnings } = await findModel<TemperatureModel>(params.model);
  const { archive, rows, ...read } = await readInputs(
    params,
    { ...pick(model, 'quality', 'conventions'), timeZone: params.readingsTimeZone, zoneFlag: '--readings-time-zone' },
    scores.simulated && params.until ? undefined : model.inputs,
  );
  const asked = { ...pick(params, 'lat', 'lon', 'elevation', 'hours', 'timeZone'), date: params.date ?? params.until };
  const { predictions, ...predicted } = await steps.predict({
    ...asked,
    archive,
    model: pick(model, 'fitted', 'best'),
  });
  warnings.push(...read.warnings, ...predicted.warnings);
  return { ...predicted, rows, model: used, warnings, files: { predictions } };
});

export const temperatureTrack = defineTracker(async (params: TemperatureParams & TemperaturePredictParams, asked) => {
  const simulated = params.readings.length + params.stationIds.length === 0 && !params.near;
  const { archive } = await readInputs(
    { ...params, until: simulated ? asked.date : undefined },
    { quality: params.quality, timeZone: params.readingsTimeZone },
  );
  return steps.track({ archive, ...pick(params, 'lat', 'lon'), ...asked });
});
