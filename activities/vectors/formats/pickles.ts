import { type Matrix, pickRows, transpose } from 'headrace/ml';
import { InputError, messageOf } from 'headrace/pipeline';
import { allocateEigenvalues } from '../lopq/axes.ts';
import type { PartialQuantizer, Pca } from '../lopq/model.ts';
import { NumArray } from './numpy.ts';
import { fromParts } from './parts.ts';
import { PickledObject } from './pickle/objects.ts';
import { parsePickle } from './pickle/parse.ts';
import { type Picklable, writePickle } from './write-pickle.ts';

const MODEL_CLASS = 'lopq.model.LOPQModel';

function unpickle(bytes: Buffer, file: string): unknown {
  try {
    return parsePickle(bytes, [MODEL_CLASS]);
  } catch (error) {
    throw new InputError(`this pickle cannot be read: ${messageOf(error)}.`, { file });
  }
}

/** The arrays of `depth` dimensions in nested lists, or in an array of more dimensions. */
function arraysIn(value: unknown, depth: number, nesting = 0): Matrix[] {
  if (Array.isArray(value) && nesting < 2) return value.flatMap((item) => arraysIn(item, depth, nesting + 1));
  if (!(value instanceof NumArray) || value.shape.length < depth || value.values.length === 0) return [];
  const [rows, columns] = depth === 1 ? [1, value.shape[value.shape.length - 1]] : value.shape.slice(-2);
  const values = Float32Array.from(value.values);
  return Array.from({ length: values.length / (rows * columns) }, (_, at) => ({
    rows,
    columns,
    values: values.subarray(at * rows * columns, (at + 1) * rows * columns),
  }));
}

export function readModelPickle(bytes: Buffer, file: string): PartialQuantizer {
  const model = unpickle(bytes, file);
  if (!(model instanceof PickledObject)) throw new InputError(`this pickle holds no ${MODEL_CLASS}.`, { file });
  const [Cs, Rs, subs] = ['Cs', 'Rs', 'subquantizers'].map((key) => arraysIn(model.state.get(key), 2));
  const mus = arraysIn(model.state.get('mus'), 1).map(({ values }) => values);
  const M = model.state.get('M');
  return fromParts({ Cs, Rs: Rs.map(({ values }) => values), mus, subs }, typeof M === 'number' ? M : 0, file);
}

const arrayOf = (values: Float32Array, ...shape: number[]): NumArray => new NumArray(shape, Float64Array.from(values));
const matrixArray = ({ rows, columns, values }: Matrix): NumArray => arrayOf(values, rows, columns);

export function writeModelPickle({ centroids, frames, codebooks, M }: PartialQuantizer, S: number): Buffer {
  const { rows: V, columns: size } = centroids[0];
  const attributes: Record<string, Picklable> = {
    Cs: centroids.map(matrixArray),
    Rs: frames?.map(({ rotations }) => arrayOf(rotations, V, size, size)) ?? null,
    mus: frames?.map(({ means }) => arrayOf(means, V, size)) ?? null,
    subquantizers:
      codebooks.length > 0
        ? [codebooks.slice(0, M / 2).map(matrixArray), codebooks.slice(M / 2).map(matrixArray)]
        : null,
    ...{ V, M, subquantizer_clusters: S, num_coarse_splits: 2, num_fine_splits: M / 2 },
  };
  return writePickle(Object.assign(new PickledObject(MODEL_CLASS), { state: new Map(Object.entries(attributes)) }));
}

/** Upstream's training output, which has the eigenvalues `E`, is first cut to `dimensions` and balanced. */
export function readPcaPickle(bytes: Buffer, file: string, dimensions?: number): Pca {
  const entries = unpickle(bytes, file);
  const get = (key: string, depth: number): Matrix | undefined =>
    arraysIn(entries instanceof Map && entries.get(key), depth)[0];
  const [P, mu, E] = [get('P', 2), get('mu', 1), get('E', 1)];
  if (
    !P ||
    mu?.columns !== P.rows ||
    (E && E.columns !== P.columns) ||
    ![P, mu].every(({ values }) => values.every(Number.isFinite))
  )
    throw new InputError('this is not a PCA pickle: a dict of the matrix P and the mean mu.', { file });
  if (!E) return { mean: mu.values, axes: transpose(P) };
  const dropped = Math.max(0, P.columns - (dimensions ?? 128));
  const order = allocateEigenvalues(E.values.subarray(dropped), 2);
  return {
    mean: mu.values,
    axes: pickRows(
      transpose(P),
      order.map((index) => index + dropped),
    ),
  };
}

export function writePcaPickle({ mean, axes }: Pca): Buffer {
  return writePickle(
    new Map([
      ['P', matrixArray(transpose(axes))],
      ['mu', arrayOf(mean, mean.length)],
    ]),
  );
}
