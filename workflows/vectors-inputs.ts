import {
  download,
  fanOut,
  fingerprintFunctions,
  type Handles,
  lackOfTensorFlow,
  pick,
  proxySteps,
  refuse,
  warnings,
} from 'headrace/workflow';
import type {
  Cleaned,
  Engine,
  Imported,
  Partition,
  VectorsParams,
  VectorsPredictParams,
  VectorsSteps,
} from '../activities/vectors/types.ts';

type Params = VectorsParams | VectorsPredictParams;
type Sources = VectorsParams['data'];

/** From this dimension on, TensorFlow's matrix product is worth loading. */
const LARGE_DIMENSION = 256;

/** The steps that multiply matrices run on `pool`. */
const stepsOn = (pool: 'cpu' | 'gpu'): Handles<VectorsSteps> =>
  proxySteps<VectorsSteps>('vectors', {
    ...{
      simulate: 'cpu',
      clean: 'cpu',
      importModel: 'cpu',
      plan: 'io',
      holdOut: 'cpu',
      sample: 'cpu',
      merge: 'cpu',
      pca: 'cpu',
    },
    ...{ covariance: pool, transform: pool, cluster: pool, rotate: pool, project: pool, encode: pool, exact: pool },
    ...{ quantize: 'cpu', assemble: 'io', truth: 'cpu', search: 'cpu', evaluate: 'cpu', report: 'cpu' },
    ...{ exportModel: 'cpu', writeCodes: 'cpu', writeResults: 'cpu', prepareTensorFlow: 'gpu' },
  });

export const steps = stepsOn('cpu');
export const heavy = ({ name }: Engine): typeof steps => stepsOn(name === 'wasm' ? 'cpu' : 'gpu');

/** `auto` takes TensorFlow for long vectors, but only where it is there already: they do not need it. */
export async function engineFor(dimension: number, { engine, requireGpu }: Params): Promise<Engine> {
  if (engine !== 'auto') return { name: engine, requireGpu };
  if (requireGpu) return { name: 'tensorflow', requireGpu };
  if (dimension < LARGE_DIMENSION) return { name: 'wasm', requireGpu };
  const lack = await lackOfTensorFlow(steps.prepareTensorFlow, { mayInstall: false });
  if (lack) warnings.add(`The WebAssembly engine multiplies the matrices. ${lack}`);
  return { name: lack ? 'wasm' : 'tensorflow', requireGpu };
}

/** Download → clean, which training and prediction share. */
export async function readVectors(
  sources: Sources,
  flags: Partial<Pick<Params, 'idColumn' | 'vectorColumn' | 'dataUdf' | 'sheet'>>,
): Promise<Cleaned[]> {
  const name = sources.length > 0 ? flags.dataUdf : undefined;
  const loader = name ? { name, code: await fingerprintFunctions([{ kind: 'loaders', name }]) } : undefined;
  const inputs = (await download(sources)).map((file) => ({
    file,
    loader,
    ...pick(flags, 'idColumn', 'vectorColumn', 'sheet'),
  }));
  return fanOut(steps.clean, inputs, { label: ({ file }) => file.name });
}

export async function readExisting(
  proto: Sources,
  pickle: Sources,
  pca: Sources,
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

export function checkDimension(files: Cleaned[], { name, dimension }: { name: string; dimension: number }): void {
  const other = files.find((file) => file.dimension !== dimension);
  if (other)
    throw refuse(
      `${other.name}: its vectors have ${other.dimension} dimensions, where those of ${name} have ${dimension}.`,
    );
}

export const partitionsOf = (files: Cleaned[]): Partition[] => files.flatMap(({ partitions }) => partitions);
export const rowsOf = (partitions: Partition[]): number => partitions.reduce((sum, { rows }) => sum + rows, 0);

/** Each partition with the number of its first row, and those of `rows` that it holds, counted within it. */
export function placed(
  partitions: Partition[],
  rows: number[],
): { partition: Partition; first: number; rows: number[] }[] {
  let end = 0;
  return partitions.map((partition) => {
    const first = end;
    end += partition.rows;
    return { partition, first, rows: rows.filter((row) => row >= first && row < end).map((row) => row - first) };
  });
}
