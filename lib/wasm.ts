import { readFileSync } from 'node:fs';

export interface Instance<Kernels> {
  kernels: Kernels;
  buffer: ArrayBuffer;
  /** Where each region starts in `buffer`. */
  offsets: number[];
}

const PAGE_BYTES = 65_536;
const ALIGNMENT = 64;
/** The compiler keeps its constants here. */
const RESERVED_BYTES = 16_384;
const compiled = new Map<string, WebAssembly.Module>();

/** Gives compiled kernels a memory of their own, cut into regions of the given sizes. It is freed with them. */
export function instantiate<Kernels>(file: URL, regionBytes: number[]): Instance<Kernels> {
  const module = compiled.get(file.href) ?? new WebAssembly.Module(readFileSync(file));
  compiled.set(file.href, module);
  let end = RESERVED_BYTES;
  const offsets = regionBytes.map((bytes) => {
    const start = end;
    end += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    return start;
  });
  const memory = new WebAssembly.Memory({ initial: Math.ceil(end / PAGE_BYTES) });
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { kernels: exports as Kernels, buffer: memory.buffer, offsets };
}
