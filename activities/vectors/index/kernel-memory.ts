// What both searches need to lay out their WebAssembly memory.
import { linalg } from 'headrace/ml';

export interface Found {
  /** Nearest first. */
  rows: Uint32Array;
  /** Squared. */
  distances: Float32Array;
}

export interface KernelMemory<Kernels, Region extends string> {
  kernels: Kernels;
  floats: Float32Array;
  words: Uint32Array;
  /** Where each region starts, in four-byte units. */
  at: Record<Region, number>;
  /** The address of the regions' addresses, for the kernels' `configure`. */
  addresses: number;
}

export const roundUp = (count: number, unit: number): number => unit * Math.ceil(count / unit);

/** Gives kernels a memory with regions of these sizes, in four-byte units. The kernels know a region by its place in `sizes`. */
export function layOut<Kernels, Region extends string>(
  file: URL,
  sizes: Record<Region, number>,
): KernelMemory<Kernels, Region> {
  const names = Object.keys(sizes) as Region[];
  const bytes = [...names.map((name) => 4 * Math.ceil(sizes[name])), 4 * names.length];
  const { kernels, buffer, offsets } = linalg.loadKernels<Kernels>(file, bytes);
  const [words, addresses] = [new Uint32Array(buffer), offsets[names.length]];
  words.set(offsets.slice(0, -1), addresses / 4);
  const at = Object.fromEntries(names.map((name, index) => [name, offsets[index] / 4])) as Record<Region, number>;
  return { kernels, floats: new Float32Array(buffer), words, at, addresses };
}
