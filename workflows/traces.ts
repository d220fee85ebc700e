import { defineWorkflow, devicesOf, download, dropRows, findModel, hasModel, pick, publish } from 'headrace/workflow';
import type { TracesModel, TracesParams, TracesPredictParams } from '../activities/traces/types.ts';
import { account, partitionsOf, readTraces, steps } from './traces-inputs.ts';
import { classify, fit } from './traces-models.ts';

export const traces = defineWorkflow('traces', 'run', async (params: TracesParams) => {
  const { files, split, folds, chosen, simulated, warnings } = await fit(params);
  const [{ model, best, kept }, { tests, classes, commonest }] = [chosen, split];

  const classified = await classify(model, tests, params);
  const { candidate, predictions } = await steps.evaluate({ model, best, tests, commonest, classified, simulated });
  const report = await steps.report({ tests, classes, classified, folds, kept, simulated });
  const published = await publish(candidate, async (current) => {
    if (String(current.classes.toSorted()) !== String(classes.toSorted()))
      return { incomparable: 'it has other classes' };
    const rival = { model: current, classified: await classify(current, tests, params) };
    return steps.compare({ tests, candidate: { model, classified }, current: rival });
  });

  const { rows, points, ...read } = account(files);
  return {
    ...{ rows: dropRows(rows, split.dropped), metrics: candidate.metrics, best, published, report },
    device: devicesOf(folds),
    warnings: [...warnings, ...read.warnings],
    files: { predictions, ...chosen.files },
    details: { classes, folds: split.folds, keptFolds: kept, points, simulated },
  };
});

export const tracesPredict = defineWorkflow('traces', 'predict', async (params: TracesPredictParams) => {
  const asGiven = params.frozenModel.length > 0;
  const sources = params.traces.length > 0 ? params.traces : await steps.simulate({ users: 1, seed: 2 });
  const files = await readTraces(sources, params, { labelled: false, asGiven });
  const { rows, points, ...read } = account(files);
  const { model, used, warnings } = await chooseModel(params);

  const partitions = partitionsOf(files);
  const classified = await classify(
    model,
    partitions.map((partition) => ({ partition })),
    params,
  );
  const { predictions, preview, ...written } = await steps.predict({
    ...pick(params, 'outputs', 'format'),
    classes: model.classes,
    partitions,
    classified,
  });

  if (params.traces.length === 0) warnings.push('No traces were given, so these are simulated ones.');
  warnings.push(...read.warnings, ...written.warnings);
  return {
    rows,
    model: used,
    device: devicesOf(classified),
    warnings,
    files: { predictions },
    preview,
    details: { points },
  };
});

/** A frozen model, a published one, or else one that is trained on the sample and not published. */
async function chooseModel(
  params: TracesPredictParams,
): Promise<{ model: TracesModel; used?: { name: string; version: number }; warnings: string[] }> {
  if (params.frozenModel.length > 0)
    return { model: await steps.thaw({ files: await download(params.frozenModel) }), warnings: [] };
  if (params.model !== undefined || params.name !== undefined || (await hasModel()))
    return findModel<TracesModel>(params.model);
  const { chosen } = await fit({
    traces: [],
    testTraces: [],
    config: [],
    classes: [],
    classMap: [],
    seed: 1,
    ...pick(params, 'requireGpu'),
  });
  const warning =
    'There is no model yet, so this is a sample one, trained on simulated traces. Train your own with: headrace run traces --traces FILE';
  return { model: chosen.model, warnings: [warning] };
}
