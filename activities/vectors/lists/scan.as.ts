// AssemblyScript: the search of the lists, compiled to WebAssembly with SIMD. This file chooses the lists to scan, and
// exports all that `scanner.ts` calls. `model.ts` describes the method, and `layout.as.ts` the memory.

import { keyOf, pop, push } from '../index/heap.as';
import { clearDoubts, doubtful, scan, verifyLikeliest, verifyWithin } from './doubts.as';
import { DOUBTFUL, firstVectorOf, lists, region, TO_CENTROID, WAITING } from './layout.as';
import { begin, found, setEffort, slack, usual, wanted, worst } from './nearest.as';
import { prepare, toNearestList } from './query.as';

export { encodeList } from './codes.as';
export { configure } from './layout.as';
export { begin, finish, verify, verifyAll } from './nearest.as';
export { explain, prepare } from './query.as';

/** A centroid within this share of the worst distance is always in reach. The same as in `calibration.ts`. */
const SURE_SHARE: f32 = 0.75;

let scanned: usize = 0;

/** Scans a list, and verifies what looks nearer than the worst. The other entries wait until that has fallen. */
function visit(list: usize): void {
  const from = doubtful;
  scan(list);
  scanned += firstVectorOf(list + 1) - firstVectorOf(list);
  if (found < wanted) verifyLikeliest(from, wanted - found);
  verifyWithin(from, 0);
}

/** The farthest that the centroid of this rank may be, for its list to be scanned. The nearest has rank 1. */
function horizon(reach: f32, rank: usize): f32 {
  if (!(worst < usual)) return Infinity;
  return max<f32>(toNearestList, SURE_SHARE * worst) + (reach * worst) / sqrt<f32>(<f32>(<i32>rank));
}

/** Makes `WAITING` a heap of the lists whose centroids are beyond `from` and up to `to`, and answers with their number. */
function enqueue(from: f32, to: f32): usize {
  const heap = region(WAITING);
  const toCentroid = region(TO_CENTROID);
  const low = f32x4.splat(from);
  const high = f32x4.splat(to);
  let waiting: usize = 0;
  for (let first: usize = 0; first < lists; first += 4) {
    const values = v128.load(toCentroid + (first << 2));
    let inside = i32x4.bitmask(v128.and(f32x4.gt(values, low), f32x4.le(values, high)));
    for (; inside !== 0; inside &= inside - 1) {
      const list = first + <usize>ctz(inside);
      if (list < lists) push(heap, waiting++, keyOf(load<f32>(toCentroid + (list << 2)), list));
    }
  }
  return waiting;
}

/** Visits lists, nearest first, up to the horizon. It sorts them a band at a time, since most are never reached. */
function visitLists(reach: f32): void {
  const heap = region(WAITING);
  let rank: usize = 1;
  let from: f32 = -1;
  let to = toNearestList;
  for (let guess = lists; from < horizon(reach, rank); guess >>= 2) {
    for (let waiting = enqueue(from, to); waiting > 0; waiting--) {
      if (load<f32>(heap, 4) > horizon(reach, rank++)) return;
      visit(<usize>(<u32>pop(heap, waiting)));
    }
    from = to;
    to = max<f32>(from, horizon(reach, max<usize>(guess, rank)));
  }
}

/** Searches for the vector in `QUERY`, and answers with the number of vectors in the lists that it scanned. */
export function search(limit: usize, bound: f32, reach: f32, deviations: f32, distance: f32): usize {
  prepare();
  setEffort(deviations, distance);
  begin(limit, bound);
  clearDoubts();
  scanned = 0;
  visitLists(reach);
  verifyWithin(region(DOUBTFUL), slack);
  return scanned;
}
