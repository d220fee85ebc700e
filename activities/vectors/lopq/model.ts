// Locally optimized product quantization (Kalantidis and Avrithis, 2014). A vector is cut in two halves. Each half goes
// to the nearest of V coarse centroids. Its residual is turned by that cluster's rotation, and cut into M ÷ 2 pieces,
// each of which goes to the nearest of a subquantizer's S codewords.
import type { Matrix } from 'headrace/ml';

/** The local frames of one half's clusters. */
export interface Frames {
  /** V × half × half. A frame's rows are its axes. */
  rotations: Float32Array;
  /** V × half: the mean residual. */
  means: Float32Array;
}

export interface Quantizer {
  /** Per half: V × half. */
  centroids: Matrix[];
  /** Per half. Without them, residuals stay as they are. */
  frames?: Frames[];
  /** M of S × (dimension ÷ M). The first M ÷ 2 serve the first half. */
  codebooks: Matrix[];
}

/** Training may stop before the frames, or the codebooks, which are then empty. */
export interface PartialQuantizer extends Quantizer {
  M: number;
}

export interface Codes {
  /** rows × 2 */
  coarse: Uint16Array;
  /** rows × M */
  fine: Uint8Array | Uint16Array;
}

/** (x − mean) × axesᵀ */
export interface Pca {
  mean: Float32Array;
  /** kept dimensions × input dimensions */
  axes: Matrix;
  /** Along each axis, and in all. A PCA that was read from a file has neither. */
  variances?: number[];
  totalVariance?: number;
}

export function createFine(length: number, codewords: number): Codes['fine'] {
  return codewords > 256 ? new Uint16Array(length) : new Uint8Array(length);
}
