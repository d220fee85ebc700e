import type { SymbolicTensor } from './types.ts';

type Layer = { apply(input: SymbolicTensor | SymbolicTensor[]): unknown };

/** Applies layers one after another. */
export function chain(input: SymbolicTensor | SymbolicTensor[], ...layers: Layer[]): SymbolicTensor {
  return layers.reduce((flow, layer) => layer.apply(flow) as SymbolicTensor, input) as SymbolicTensor;
}
