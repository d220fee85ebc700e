import { defineWorkflow, devicesOf, fanOut, pick, publish, refuse, reviewNotes } from 'headrace/workflow';
import type { VectorsModel, VectorsParams } from '../activities/vectors/types.ts';
import {
  checkDimension,
  engineFor,
  partitionsOf,
  placed,
  readExisting,
  readVectors,
  rowsOf,
  steps,
} from './vectors-inputs.ts';
import { encode, findTruth, resultsOf, search, sweep, usualQuota } from './vectors-search.ts';
import { prepareRows, trainQuantizers } from './vectors-training.ts';

export const vectors = defineWorkflow('vectors', 'run', async (params: VectorsParams) => {
  const simulated = params.data.length + params.train.length === 0;
  if (params.groundTruth.length > 0 && params.queries.length === 0) throw refuse('--ground-truth goes with --queries.');
  const sources = simulated
    ? await steps.simulate({ rows: 20_000 })
    : params.data.length > 0
      ? params.data
      : params.train;
  const files = await Promise.all(
    [sources, params.data.length > 0 ? params.train : [], params.queries].map((own) => readVectors(own, params)),
  );
  const [[{ dimension }], [data, train, given]] = [files[0], files.map(partitionsOf)];
  const noted = reviewNotes(files.flat());
  checkDimension(files.flat(), files[0][0]);
  const existing = await readExisting(
    params.existingModelProto,
    params.existingModelPkl,
    params.existingPca,
    params.dimensions,
  );
  const flags = pick(
    params,
    'V',
    'M',
    'dimensions',
    'pca',
    'steps',
    'subquantizerClusters',
    'samplingRatio',
    'subquantizerSamplingRatio',
    'seed',
  );
  const plan = await steps.plan({
    ...flags,
    dimension,
    rows: rowsOf(data),
    trainingRows: rowsOf(train) || undefined,
    hasQueries: given.length > 0,
    existing,
  });
  const [{ V, M, S, heldOut }, engine] = [plan, await engineFor(dimension, params)];
  const held = await fanOut(
    steps.holdOut,
    placed(data, heldOut).filter(({ rows }) => rows.length > 0),
  );
  const test = { queries: [...given, ...held], without: heldOut, limit: 100, rerank: params.rerank };
  const truth = await findTruth(data, test, await readVectors(params.groundTruth, {}), params.metric, engine);

  const training = { params, plan, existing, engine };
  const { rows, pca } = await (train.length > 0
    ? prepareRows(train, [], training)
    : prepareRows(data, heldOut, training));
  const quantizers = await trainQuantizers(rows, training);
  const coder = { metric: params.metric, dimension, pca, quantizer: quantizers.lopq };
  const exported = await steps.exportModel({ coder, S });
  const warnings = [
    ...(simulated ? ['No vectors were given, so this run is on simulated ones.'] : []),
    ...noted,
    ...plan.warnings,
  ];
  const outcome = {
    rows: { read: rowsOf(data), kept: rowsOf(data), dropped: {} },
    warnings,
    details: { V, M, S, dimensions: plan.dimensions, simulated },
  };
  if (!quantizers.baseline)
    return {
      ...outcome,
      warnings: [...warnings, 'Without step 2 there is no index: only the model files were written.'],
      files: exported,
    };

  const coders = [coder, { ...coder, quantizer: quantizers.baseline }];
  const encoded = await Promise.all(coders.map((own) => encode(data, own, engine)));
  const quota = params.quota ?? usualQuota(rowsOf(data));
  const [model, plain] = coders.map(
    (own, at): VectorsModel => ({ formatVersion: 1, coder: own, shards: encoded[at].shards, quota }),
  );
  const searched = await Promise.all([model, plain].map((own) => search(own, test, quota)));
  const searches = searched.map(resultsOf);
  const [[lopq, baseline], predictions, { warnings: ofCodes = [], ...codes }, report] = await Promise.all([
    steps.evaluate({ truth, searches }),
    steps.writeResults({ results: searches[0], queries: test.queries, data }),
    steps.writeCodes({ shards: model.shards, first: 0 }),
    sweep(model, test, truth, searched[0]).then((points) =>
      steps.report({ model, V, M, S, sweep: points, queries: rowsOf(test.queries), simulated }),
    ),
  ]);

  const scores = { metrics: { lopq, baseline }, best: encoded[0].error <= encoded[1].error ? 'lopq' : 'baseline' };
  const published = await publish(
    { ...scores, model, measure: { name: 'recallAt1', better: 'higher' }, simulated },
    async (current) => {
      const contents = ({ shards, coder: { metric } }: VectorsModel): string =>
        `${metric} ${shards.map((shard) => shard.vectors.sha256)}`;
      if (contents(current) !== contents(model)) return { incomparable: 'it indexes other vectors' };
      const [rival] = await steps.evaluate({ truth, searches: [resultsOf(await search(current, test, quota))] });
      return { rows: rowsOf(test.queries), candidate: lopq.recallAt1, current: rival.recallAt1 };
    },
  );
  const details = {
    ...outcome.details,
    quota,
    queries: rowsOf(test.queries),
    errors: { lopq: encoded[0].error, baseline: encoded[1].error },
  };
  return {
    ...outcome,
    ...scores,
    warnings: [...warnings, ...ofCodes],
    published,
    report,
    details,
    device: devicesOf(encoded[0].parts),
    files: { predictions, codes, ...exported },
  };
});
