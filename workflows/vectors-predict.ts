import { defineWorkflow, devicesOf, findModel, pick, publish, refuse, reviewNotes } from 'headrace/workflow';
import type { VectorsModel, VectorsPredictParams } from '../activities/vectors/types.ts';
import { checkDimension, engineFor, partitionsOf, readExisting, readVectors, rowsOf, steps } from './vectors-inputs.ts';
import { encode, resultsOf, search, usualQuota } from './vectors-search.ts';

/** Encodes `data`, and searches the index, with that data in it, for `queries`. */
export const vectorsPredict = defineWorkflow('vectors', 'predict', async (params: VectorsPredictParams) => {
  if (params.data.length === 0 && (params.add || params.queries.length === 0))
    throw refuse(params.add ? '--add goes with --data.' : 'Give --queries to search for, or --data to encode.');
  const foreign = await upstreamModel(params);
  const found = foreign ? undefined : await findModel<VectorsModel>(params.model);
  const base = foreign ?? (found?.model as VectorsModel);
  const files = await Promise.all([params.data, params.queries].map((own) => readVectors(own, params)));
  const noted = reviewNotes(files.flat());
  checkDimension(files.flat(), { name: 'the model', dimension: base.coder.dimension });
  const [data, queries] = files.map(partitionsOf);

  // Queries alone are searched without an engine.
  const engine = await engineFor(data.length > 0 ? base.coder.dimension : 0, params);
  const { shards, parts } = await encode(data, base.coder, engine);
  const joins = params.add || queries.length > 0;
  const fresh = shards.filter(
    (own) =>
      !base.shards.some(
        (known) => known.vectors.sha256 === own.vectors.sha256 && known.ids?.sha256 === own.ids?.sha256,
      ),
  );
  const model = { ...base, shards: [...base.shards, ...fresh] };
  const warnings = [
    ...(found?.warnings ?? []),
    ...noted,
    ...(joins && fresh.length < shards.length ? ['Vectors that the index already holds were not added again.'] : []),
  ];
  const written =
    data.length > 0
      ? await steps.writeCodes(joins ? { shards: fresh, first: rowsOf(base.shards) } : { shards, first: 0 })
      : undefined;
  warnings.push(...(written?.warnings ?? []));
  const codes = written && pick(written, 'name', 'sha256', 'size');

  const quota = params.quota ?? (foreign ? usualQuota(rowsOf(data)) : model.quota);
  const results = resultsOf(await search(model, { queries, without: [], ...pick(params, 'limit', 'rerank') }, quota));
  const predictions =
    queries.length > 0 || !codes ? await steps.writeResults({ results, queries, data: model.shards }) : codes;

  const published =
    params.add && found
      ? await publish(
          { ...found.scores, inheritedFrom: found.scores.inheritedFrom ?? found.used.version, model },
          async (current) => {
            if (JSON.stringify(current) === JSON.stringify(base))
              return { incomparable: 'it is this index before the new vectors' };
            throw refuse(
              'The vectors were added to a version that is not the current one. Add them again, without --model.',
            );
          },
        )
      : undefined;
  const read = rowsOf([...data, ...queries]);
  return {
    rows: { read, kept: read, dropped: {} },
    model: found?.used,
    published,
    device: devicesOf(parts),
    warnings,
    files: { ...(codes && { codes }), predictions },
  };
});

/** An empty index, where the flags name one of yahoo/lopq's models. */
async function upstreamModel(params: VectorsPredictParams): Promise<VectorsModel | undefined> {
  const { model, pca } = await readExisting(params.modelProto, params.modelPkl, params.existingPca);
  if (!model) return undefined;
  if (model.stepsDone < 3)
    throw refuse(`${model.name}: it has no subquantizers yet. Finish it with: headrace run vectors --steps 2`);
  if (params.add || params.data.length === 0)
    throw refuse(
      `${model.name} holds no vectors. Give them with --data, or make an index of them with: headrace run vectors`,
    );
  return {
    formatVersion: 1,
    coder: { metric: 'l2', dimension: pca?.from ?? model.dimensions, pca: pca?.ref, quantizer: model.quantizer },
    shards: [],
    quota: 0,
  };
}
