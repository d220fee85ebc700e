import { mean, quantile } from 'headrace/ml';
import type { NORMALIZERS } from './normalizers.ts';

type Normalizer = (typeof NORMALIZERS)[number];

export interface Scaling {
  normalize: Exclude<Normalizer, 'none'> | false;
  /** Applies only when normalising. */
  clip_rng?: [number, number] | null;
  ndigits?: number | null;
  /** One entry per op. */
  norm_params?: { offset: number[]; scale: number[] } | null;
}

/** The offset and scale of one group of ops, from all its values. A group that never varies gets a scale of 1. */
export function fitScale(values: Float64Array, method: Exclude<Normalizer, 'none'>): [offset: number, scale: number] {
  const known = values.includes(Number.NaN) ? values.filter((value) => !Number.isNaN(value)) : values;
  if (known.length === 0) return [0, 1];
  if (method === 'min-max') {
    const least = known.reduce((a, b) => Math.min(a, b));
    return [least, known.reduce((a, b) => Math.max(a, b)) - least || 1];
  }
  const centre = method === 'median-mad' ? quantile(known, 0.5) : mean(known);
  const deviations = new Float64Array(known.length);
  for (let at = 0; at < known.length; at++)
    deviations[at] = method === 'z-score' ? (known[at] - centre) ** 2 : Math.abs(known[at] - centre);
  if (method === 'z-score') return [centre, Math.sqrt(mean(deviations)) || 1];
  return [centre, (method === 'median-mad' && quantile(deviations, 0.5)) || mean(deviations) || 1];
}

/** Scales, clips and rounds words × ops, halves away from zero. A missing value becomes 0, like padding. */
export function normalize(vectors: Float32Array | Float64Array, ops: number, scaling: Scaling): Float32Array {
  const { offset = [], scale = [] } = (scaling.normalize && scaling.norm_params) || {};
  const [low, high] = (scaling.normalize && scaling.clip_rng) || [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  const unit = 10 ** (scaling.ndigits ?? Number.NaN);
  const scaled = new Float32Array(vectors.length);
  for (let op = 0; op < ops; op++) {
    const [centre, spread] = [offset[op] ?? 0, scale[op] ?? 1];
    for (let at = op; at < vectors.length; at += ops) {
      const value = Math.min(high, Math.max(low, (vectors[at] - centre) / spread));
      scaled[at] = (unit ? (Math.sign(value) * Math.round(Math.abs(value) * unit)) / unit : value) || 0;
    }
  }
  return scaled;
}
