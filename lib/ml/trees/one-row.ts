// The quick way through an ensemble that is asked for one row again and again, as a server's is.
import { type Instance, instantiate } from '../../wasm.ts';
import type { Ensemble } from './ensemble.ts';

/** Adds every tree's output for a row to `start`. */
type RowSummer = (row: Float32Array, start: number) => number;

interface Kernel {
  sumLeaves(roots: number, trees: number, row: number, reached: number, open: number, start: number): number;
}

/** Packing costs about as much as this many predictions save. */
const CALLS_BEFORE_PACKING = 32;
const [MOST_COLUMNS, FURTHEST_CHILD] = [2 ** 14, 2 ** 16 - 1];
/** All packed ensembles share it, and only the part in use takes memory. When it is full, they are packed anew. */
const ARENA_BYTES = 2 ** 26;

interface Arena extends Instance<Kernel> {
  row: Float32Array;
  used: number;
  ensembles: WeakMap<Ensemble, RowSummer | undefined>;
}

let arena: Arena | undefined;
let calls = new WeakMap<Ensemble, number>();

/** Undefined until the ensemble has been asked for often enough, and for one that the packed form cannot hold. */
export function summerOf(ensemble: Ensemble, columns: number): RowSummer | undefined {
  if (columns > MOST_COLUMNS) return undefined;
  if (arena?.ensembles.has(ensemble)) return arena.ensembles.get(ensemble);
  const count = (calls.get(ensemble) ?? 0) + 1;
  calls.set(ensemble, count);
  const { roots, feature, categories } = ensemble;
  const bytes = 8 * feature.length + 16 * roots.length + (categories?.sets.length ?? 0);
  if (count < CALLS_BEFORE_PACKING || bytes > ARENA_BYTES / 4) return undefined;
  if (!arena || arena.used + bytes > ARENA_BYTES) {
    const instance = instantiate<Kernel>(new URL('./walk.wasm', import.meta.url), [4 * MOST_COLUMNS, ARENA_BYTES]);
    const row = new Float32Array(instance.buffer, instance.offsets[0], MOST_COLUMNS);
    arena = { ...instance, row, used: 0, ensembles: new WeakMap() };
    calls = new WeakMap();
  }
  const summer = pack(ensemble, columns, arena);
  arena.used += bytes;
  arena.ensembles.set(ensemble, summer);
  return summer;
}

/**
 * A node is two words. The first is its threshold, its leaf's output, or the address of its set of categories. The second
 * has, from its lowest bit: whether a missing value goes right, whether it splits on categories, 14 bits for the column, and
 * 16 for how many nodes further on its left child is. That is 0 for a leaf.
 */
function pack(
  ensemble: Ensemble,
  columns: number,
  { kernels, buffer, offsets, row, used }: Arena,
): RowSummer | undefined {
  const { roots, feature, value, left, missingLeft, categories } = ensemble;
  const trees = roots.length;
  const nodesAt = offsets[1] + used;
  const rootsAt = nodesAt + 8 * feature.length;
  const [reachedAt, openAt, setsAt] = [rootsAt + 4 * trees, rootsAt + 8 * trees, rootsAt + 16 * trees];
  const [words, floats] = [new Uint32Array(buffer, nodesAt), new Float32Array(buffer, nodesAt)];
  if (categories) new Uint8Array(buffer, setsAt).set(categories.sets);
  for (const [tree, root] of roots.entries()) {
    words[2 * feature.length + tree] = nodesAt + 8 * root;
    const nodes = [root];
    for (const node of nodes) {
      floats[2 * node] = value[node];
      words[2 * node + 1] = 0;
      if (feature[node] < 0) continue;
      const [child, set] = [root + left[node], categories?.start[node] ?? -1];
      if (child <= node || child - node > FURTHEST_CHILD || feature[node] >= columns) return undefined;
      if (set >= 0) words[2 * node] = setsAt + set;
      words[2 * node + 1] =
        ((child - node) << 16) | (feature[node] << 2) | (set >= 0 ? 2 : 0) | (1 - missingLeft[node]);
      nodes.push(child, child + 1);
    }
  }
  return (cells, start) => {
    row.set(cells);
    return kernels.sumLeaves(rootsAt, trees, offsets[0], reachedAt, openAt, start);
  };
}
