// Dense linear algebra, and loading WebAssembly kernels of one's own.
export { addMoments, momentsOf, squaredNorms } from '../../lib/ml/algebra/algebra.ts';
export { simd } from '../../lib/ml/algebra/simd.ts';
export { eigenSymmetric } from '../../lib/ml/solve.ts';
export { instantiate as loadKernels } from '../../lib/wasm.ts';
