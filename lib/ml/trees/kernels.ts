import { type Instance, instantiate } from '../../wasm.ts';

/** See kernels.as.ts. */
export interface Kernels {
  accumulate(
    bins: number,
    stride: number,
    cells: number,
    rows: number,
    count: number,
    to: number,
    binCount: number,
  ): void;
  subtract(parent: number, child: number, bytes: number): void;
  scan(histogram: number, used: number, feature: number, minRows: number, penalty: number, best: number): void;
  partition(column: number, rows: number, count: number, lastLeft: number, missingLeft: number, spare: number): number;
  partitionBySet(column: number, rows: number, count: number, goesLeft: number, spare: number): number;
  assignBins(
    values: number,
    rows: number,
    width: number,
    cuts: number,
    byRow: number,
    stride: number,
    byColumn: number,
  ): void;
}

export function loadKernels(regionBytes: number[]): Instance<Kernels> {
  return instantiate(new URL('./kernels.wasm', import.meta.url), regionBytes);
}
