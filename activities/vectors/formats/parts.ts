import { concat, type Matrix } from 'headrace/ml';
import { InputError } from 'headrace/pipeline';
import type { PartialQuantizer } from '../lopq/model.ts';

/** A model as yahoo/lopq's files hold it. Each list has the first half's entries, then the second's. */
export interface Parts {
  Cs: Matrix[];
  Rs: Float32Array[];
  mus: Float32Array[];
  subs: Matrix[];
}

export function toParts({ centroids, frames = [], codebooks }: PartialQuantizer): Parts {
  const { rows: V, columns: size } = centroids[0];
  const cut = (values: Float32Array, each: number): Float32Array[] =>
    Array.from({ length: V }, (_, at) => values.subarray(at * each, (at + 1) * each));
  return {
    Cs: centroids,
    Rs: frames.flatMap(({ rotations }) => cut(rotations, size * size)),
    mus: frames.flatMap(({ means }) => cut(means, size)),
    subs: codebooks,
  };
}

/** Sizes come from the shapes, as upstream's headers can disagree with them. `statedM` serves where there are no codebooks. */
export function fromParts({ Cs, Rs, mus, subs }: Parts, statedM: number, file: string): PartialQuantizer {
  const { rows: V = 0, columns: size = 0 } = Cs[0] ?? {};
  const alike = (matrices: Matrix[], rows: number, columns: number): boolean =>
    rows * columns > 0 &&
    matrices.every((own) => own.rows === rows && own.columns === columns && own.values.length === rows * columns);
  const framed =
    Rs.length === 2 * V &&
    mus.length === 2 * V &&
    Rs.every((R) => R.length === size * size) &&
    mus.every((mu) => mu.length === size);
  const fault =
    (!(Cs.length === 2 && alike(Cs, V, size)) && 'it lacks two sets of coarse centroids of one shape') ||
    (!framed && Rs.length + mus.length + subs.length > 0 && 'its rotations do not fit its centroids') ||
    (subs.length > 0 &&
      !(subs.length % 2 === 0 && alike(subs, subs[0].rows, (2 * size) / subs.length)) &&
      'its subquantizers do not fit its centroids') ||
    (![...[...Cs, ...subs].map(({ values }) => values), ...Rs].every((values) => values.every(Number.isFinite)) &&
      'it holds NaN or infinity');
  if (fault) throw new InputError(`this is not a whole LOPQ model: ${fault}.`, { file });
  const frameOf = (half: number): { rotations: Float32Array; means: Float32Array } => ({
    rotations: concat(Float32Array, Rs.slice(half * V, (half + 1) * V)),
    // Upstream leaves NaN as an empty cluster's mean.
    means: concat(Float32Array, mus.slice(half * V, (half + 1) * V)).map((value) => value || 0),
  });
  return {
    centroids: Cs,
    frames: framed ? [0, 1].map(frameOf) : undefined,
    codebooks: subs,
    M: subs.length || statedM,
  };
}
