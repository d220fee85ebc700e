import {
  checkFlags,
  defineTracker,
  distinct,
  download,
  fanOut,
  findModel,
  pick,
  publish,
  workflow,
} from 'headrace/workflow';
import type {
  Archive,
  Inputs,
  Params,
  PredictParams,
  Reading,
  TemperatureModel,
} from '../activities/temperature/steps.ts';
import * as steps from '../activities/temperature/steps.ts';

export const run = workflow(
  async (params: Params) => {
    const { inputs, archive, simulated } = await readInputs(params, pick(params, 'quality', 'timeZone'));
    const split = await steps.split({ archive, ...pick(params, 'testFrom', 'folds') });
    const trials = await fanOut(steps.tune, perSpan(split.folds, { archive }));
    const widths = await steps.select({
      trials,
      ...pick(params, 'distanceWidth', 'dateWidth', 'timeWidth', 'wrapDates'),
    });
    const folds = await fanOut(steps.validate, perSpan(split.folds, { archive, widths }));
    const { fitted, best } = await steps.train({ folds, widths });
    const scored = await fanOut(steps.score, perSpan(split.tests, { archive, fitted }));
    const flags = pick(params, 'quality', 'units', 'timeZone');
    const evaluation = await steps.evaluate({ inputs, archive, flags, fitted, best, split, scored, simulated });
    await steps.report({ ...evaluation, archive });
    const { model } = evaluation.candidate;
    await publish(evaluation.candidate, {
      compare: (current) => steps.compare({ archive, candidate: model, current, end: split.data.to }),
      async refit() {
        const tests = await fanOut(steps.validate, perSpan(split.tests, { archive, widths }));
        const { fitted } = await steps.train({ folds: [...folds, ...tests], widths });
        return { ...model, fitted, trainedTo: split.data.to };
      },
    });
  },
  { revision: 2 },
);

export const predict = workflow(
  async (params: PredictParams) => {
    const { model, scores } = await findModel<TemperatureModel>(params.model);
    const reading = {
      quality: model.quality,
      usual: model.conventions,
      timeZone: params.readingsTimeZone,
      zoneFlag: '--readings-time-zone',
    };
    const { archive } = await readInputs(params, reading, scores.simulated && params.until ? undefined : model.inputs);
    const asked = {
      ...pick(params, 'lat', 'lon', 'elevation', 'hours', 'timeZone'),
      date: params.date ?? params.until,
    };
    await steps.predict({ ...asked, archive, model: pick(model, 'fitted', 'best') });
  },
  { revision: 2 },
);

export const track = defineTracker(
  async (params: Params & PredictParams, asked) => {
    const simulated = params.readings.length + params.stationIds.length === 0 && !params.near;
    const until = simulated ? asked.date : undefined;
    const { archive } = await readInputs(
      { ...params, until },
      { quality: params.quality, timeZone: params.readingsTimeZone },
    );
    return steps.track({ archive, ...pick(params, 'lat', 'lon'), ...asked });
  },
  { revision: 2 },
);

/** Downloads and cleans the readings, and sorts them into an archive. A prediction adds to its model's `earlier` inputs. */
async function readInputs(
  params: Params | PredictParams,
  reading: Reading,
  earlier?: Inputs,
): Promise<{ inputs: Inputs; archive: Archive; simulated: boolean }> {
  const named = pick(params, 'readings', 'stations', 'stationIds', 'near', 'until');
  const located = await steps.locate({ ...named, otherwise: earlier ? 'nothing' : 'simulate' });
  const [list] = await download(located.lists);
  const sources = [
    ...located.readings,
    ...(list ? await steps.nearby({ list, ...pick(params, 'near', 'radius') }) : []),
  ];
  const [readings, stations] = await Promise.all([download(sources), download(located.stations)]);
  const fromSmhi = new Set(
    sources.flatMap((source) => (typeof source === 'object' && 'service' in source ? [source.name] : [])),
  );

  const places = pick(params, 'stationColumn', 'latColumn', 'lonColumn', 'elevationColumn');
  const columns = { ...places, ...pick(params, 'dateColumn', 'timeColumn', 'temperatureColumn', 'qualityColumn') };
  const flags = { ...reading, columns, ...pick(params, 'dateOrder', 'units', 'sheet') };
  const toClean = readings.map((file) => ({ file, ...flags, mayBeEmpty: fromSmhi.has(file.name) }));
  const toList = stations.map((file) => ({ file, columns, sheet: params.sheet }));
  const label = ({ file }: { file: { name: string } }): string => file.name;
  const [cleaned, listed] = await Promise.all([
    fanOut(steps.clean, toClean, { label }),
    fanOut(steps.stations, toList, { label }),
  ]);
  checkFlags();

  // Newer files come first, so that a corrected reading replaces the one that the model had.
  const inputs = {
    cleaned: distinct([...cleaned.flat(), ...(earlier?.cleaned ?? [])]),
    stations: [...listed, ...(earlier?.stations ?? [])],
  };
  const empty = readings.filter((_, at) => cleaned[at].length === 0).map(({ name }) => name);
  const { sites, tasks } = await steps.join({ ...inputs, empty, wanted: params.stationIds, until: params.until });
  const partitions = await fanOut(steps.features, tasks, { label: ({ years }) => `${years.from}–${years.to - 1}` });
  return { inputs, archive: await steps.assemble({ sites, partitions }), simulated: located.simulated };
}

/** A step's input for each span of days. */
function perSpan<Days, Shared>(spans: Days[], shared: Shared): (Shared & { days: Days })[] {
  return spans.map((days) => ({ ...shared, days }));
}
