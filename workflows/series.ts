import {
  checkFlags,
  defineTracker,
  download,
  fanOut,
  findModel,
  pick,
  publish,
  refuse,
  workflow,
} from 'headrace/workflow';
import type {
  CleanInput,
  Panel,
  Params,
  Partition,
  Piece,
  PredictParams,
  SeriesModel,
  Summary,
} from '../activities/series/steps.ts';
import * as steps from '../activities/series/steps.ts';

const COLUMN_FLAGS = ['idColumn', 'timeColumn', 'valueColumn', 'dateOrder', 'sheet'] as const;
const READING_FLAGS = [...COLUMN_FLAGS, 'known', 'every', 'missing', 'timeZone'] as const;

export const run = workflow(async (params: Params) => {
  const { seed, levels, until } = params;
  const simulated = params.data.length === 0;
  const files = await filesOf(params, simulated);
  const panel = await steps.clean({ ...files, flags: pick(params, ...READING_FLAGS), until });
  const { partitions } = panel;
  checkFlags();
  const { setup, folds, test, everyNth, canForecast } = await steps.features({
    panel,
    ...pick(params, 'horizon', 'season', 'country', 'folds'),
  });

  const cuts = [params.refit ? 0 : test.heldBack, test.heldBack, ...folds.map((fold) => fold.heldBack)];
  const fits = cuts.map((heldBack) => ({ partitions, setup, heldBack, seed }));
  const [onAll, beforeTest, ...byFold] = await fanOut(steps.train, fits, {
    label: ({ heldBack }) => (heldBack > 0 ? `without the last ${heldBack} steps` : 'on all the data'),
  });
  const trials = folds.flatMap((fold, at) =>
    partitions.map((partition) => ({ partition, fold, fitted: byFold[at], everyNth })),
  );
  const backtests = await fanOut(steps.backtest, trials, {
    label: ({ fold, partition }) => `fold ${folds.indexOf(fold) + 1}, ${nameOf(partition, panel)}`,
  });
  const blend = await steps.select({ backtests, horizon: setup.horizon, levels, seed });

  const model: SeriesModel = { format: 'series-model', formatVersion: 1, panel, blend, ...onAll };
  const tested: SeriesModel = { ...model, boosted: undefined, ...beforeTest };
  const tests = partitions.map((partition) => ({ partition, fold: test, model: tested }));
  const [scored, pieces] = await Promise.all([
    fanOut(steps.score, tests, { label: ({ partition }) => nameOf(partition, panel) }),
    canForecast ? forecast(panel, model, 'forecast') : undefined,
  ]);
  const candidate = await steps.evaluate({ tested, model, scored, simulated });
  await steps.report({ tested, model, test, scored, pieces, simulated });
  const measure = candidate.measure.name;
  await publish(candidate, {
    compare: (current) => steps.compare({ candidate: tested, current, fold: test, everyNth, measure }),
  });
});

export const predict = workflow(async (params: PredictParams) => {
  const { model, scores, used } = await findModel<SeriesModel>(params.model);
  if (model?.format !== 'series-model')
    throw refuse(
      `Version ${used.version} of ${used.name} is the model of a project's own pipeline named series, which is not here.`,
    );
  const { until } = params;
  const files = await filesOf(params, scores.simulated && until !== undefined && params.data.length === 0);
  const panel = await steps.clean({ ...files, flags: pick(params, ...COLUMN_FLAGS), until, earlier: model.panel });
  checkFlags();
  await forecast(panel, model, 'predictions');
});

export const track = defineTracker(async (params: Params, asked) => {
  const { files } = await filesOf({ data: params.data, future: [], until: asked.date }, params.data.length === 0);
  const panel = await steps.clean({ files, future: [], flags: pick(params, ...READING_FLAGS) });
  return steps.track({ panel, season: params.season[0], ...asked });
});

async function filesOf(
  { data, future, until }: Pick<Params, 'data' | 'future' | 'until'>,
  simulated: boolean,
): Promise<Pick<CleanInput, 'files' | 'future'>> {
  const [files, futureFiles] = await Promise.all([
    simulated ? steps.simulate({ until }) : download(data),
    download(future),
  ]);
  return { files, future: futureFiles };
}

async function forecast(panel: Panel, model: SeriesModel, role: 'forecast' | 'predictions'): Promise<Piece<Summary>[]> {
  const parts = panel.partitions.map((partition) => ({ partition, panel, model }));
  const pieces = await fanOut(steps.forecast, parts, { label: ({ partition }) => nameOf(partition, panel) });
  await steps.predict({ pieces, panel, model, role });
  return pieces;
}

function nameOf(partition: Partition, { partitions }: Panel): string {
  return `partition ${partitions.indexOf(partition) + 1}`;
}
