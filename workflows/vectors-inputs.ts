// Reads the vectors, ids and model files that the flags of the vectors workflows name.
import { checkFlags, download, fanOut, fingerprintFunctions, pick, refuse } from 'headrace/workflow';
import type {
  Cleaned,
  Coder,
  Imported,
  Params,
  Partition,
  PredictParams,
  VectorsModel,
} from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';

/** The ids in the files of a flag, if it names any. */
export async function readIds(
  sources: Params['data'],
  flag: string,
  { shards }: VectorsModel,
): Promise<Partition['ids']> {
  return sources.length > 0 ? steps.readIds({ files: await download(sources), flag, shards }) : undefined;
}

/** Reads the vectors to index, those to train on and the queries. With no `--data`, the training vectors are indexed. */
export async function readInputs(
  params: Params,
): Promise<Record<'data' | 'train' | 'queries', Partition[]> & { dimension: number; simulated: boolean }> {
  if (params.groundTruth.length > 0 && params.queries.length === 0) throw refuse('--ground-truth goes with --queries.');
  const simulated = params.data.length + params.train.length === 0;
  const unnamed = simulated ? await steps.simulate({ rows: 20_000 }) : params.train;
  const lists = params.data.length > 0 ? [params.data, params.train, params.queries] : [unnamed, [], params.queries];
  const files = await Promise.all(lists.map((sources) => readVectors(sources, params)));
  const [first] = files.flat();
  const [data, train, queries] = partitionsOf(files, first);
  return { data, train, queries, dimension: first.dimension, simulated };
}

export async function readVectors(
  sources: Params['data'],
  flags: Pick<Params, 'idColumn' | 'vectorColumn' | 'dataUdf' | 'sheet'>,
  { quiet = false } = {},
): Promise<Cleaned[]> {
  const name = sources.length > 0 ? flags.dataUdf : undefined;
  const loader = name ? { name, code: await fingerprintFunctions([{ kind: 'loaders', name }]) } : undefined;
  const tasks = (await download(sources)).map((file) => ({
    file,
    loader,
    ...pick(flags, 'idColumn', 'vectorColumn', 'sheet'),
  }));
  return fanOut(steps.clean, tasks, { label: ({ file }) => file.name, quiet });
}

/** The partitions of each list of files. It refuses a flag that took no effect, and a file of another dimension. */
export function partitionsOf(
  lists: Cleaned[][],
  { name, dimension }: Pick<Cleaned, 'name' | 'dimension'>,
): Partition[][] {
  checkFlags();
  const other = lists.flat().find((file) => file.dimension !== dimension);
  if (other)
    throw refuse(
      `${other.name}: its vectors have ${other.dimension} dimensions, where those of ${name} have ${dimension}.`,
    );
  return lists.map((files) => files.flatMap(({ partitions }) => partitions));
}

/** Reads a model and a PCA from yahoo/lopq's files, where any are named. */
export async function importModel(
  { proto, pickle, pca }: Record<'proto' | 'pickle' | 'pca', Params['data']>,
  dimensions?: number,
): Promise<Imported> {
  if (proto.length + pickle.length + pca.length === 0) return {};
  return steps.importModel({
    proto: await download(proto),
    pickle: await download(pickle),
    pca: await download(pca),
    dimensions,
  });
}

/** An empty index, where the flags name one of yahoo/lopq's models. */
export async function upstreamModel(params: PredictParams): Promise<VectorsModel | undefined> {
  const { model, pca } = await importModel({
    proto: params.modelProto,
    pickle: params.modelPkl,
    pca: params.existingPca,
  });
  if (!model) return undefined;
  if (model.stepsDone < 3)
    throw refuse(`${model.name}: it has no subquantizers yet. Finish it with: headrace run vectors --steps 2`);
  if (params.add || params.data.length === 0)
    throw refuse(
      `${model.name} holds no vectors. Give them with --data, or make an index of them with: headrace run vectors`,
    );
  const coder: Coder = {
    metric: 'l2',
    dimension: pca?.from ?? model.dimensions,
    pca: pca?.ref,
    quantizer: model.quantizer,
  };
  return { formatVersion: 1, coder, shards: [], quota: 0 };
}
