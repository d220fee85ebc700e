// AssemblyScript: measures exact distances, and keeps the nearest so far.

import { keyOf, push, sink, sortInverted } from '../index/heap.as';
import { BEST, firstVectorOf, lists, QUERY, ROWS, region, stride, sumOf, VECTORS } from './layout.as';
import { tableVariance } from './query.as';

/** In `ROWS`, it marks a vector that is never found. */
const HIDDEN: u32 = 0xffffffff;
/** An estimate's variance is this × the distance × the vector's scale², at one bit a dimension as at two. */
const CODE_VARIANCE: f32 = 0.4;
/** The least margin for a query that is farther from the vectors than usual. */
const STRAY_MARGIN: f32 = 3.5;

/** They are a heap of inverted keys, so the worst of them is on top. */
export let found: usize = 0;
export let wanted: usize = 0;
/** The exact distance that a vector must beat. */
export let worst: f32 = 0;
/** These two are as in `Effort`. */
let margin: f32 = 0;
export let usual: f32 = 0;
/** How far an estimate may lie above `worst`, for a scale of 1. */
export let slack: f32 = 0;

export function setEffort(deviations: f32, distance: f32): void {
  margin = deviations;
  usual = distance;
}

function setWorst(distance: f32): void {
  worst = distance;
  const deviations = distance > usual ? max<f32>(margin, STRAY_MARGIN) : margin;
  slack = distance < Infinity ? deviations * sqrt<f32>(CODE_VARIANCE * distance + tableVariance) : 0;
}

/** Starts a search for the `limit` nearest within `bound`. */
export function begin(limit: usize, bound: f32): void {
  found = 0;
  wanted = limit;
  setWorst(bound);
}

/** Measures a vector's exact distance, and keeps it if it is among the nearest. */
export function verify(vector: usize): void {
  let query = region(QUERY);
  let at = region(VECTORS) + vector * stride;
  let even = f32x4.splat(0);
  let odd = even;
  for (const end = at + (stride & ~31); at < end; at += 32) {
    const first = f32x4.sub(v128.load(at), v128.load(query));
    const second = f32x4.sub(v128.load(at, 16), v128.load(query, 16));
    even = f32x4.add(even, f32x4.mul(first, first));
    odd = f32x4.add(odd, f32x4.mul(second, second));
    query += 32;
  }
  if ((stride & 16) !== 0) {
    const last = f32x4.sub(v128.load(at), v128.load(query));
    even = f32x4.add(even, f32x4.mul(last, last));
  }
  const distance = sumOf(f32x4.add(even, odd));
  if (!(distance < worst)) return;
  const row = load<u32>(region(ROWS) + (vector << 2));
  if (row === HIDDEN) return;
  const best = region(BEST);
  if (found < wanted) push(best, found++, ~keyOf(distance, row));
  else sink(best, found, 0, ~keyOf(distance, row));
  if (found === wanted) setWorst(reinterpret<f32>(~load<u32>(best, 4)));
}

export function verifyAll(): void {
  for (let vector: usize = 0, count = firstVectorOf(lists); vector < count; vector++) verify(vector);
}

/** Leaves the keys of the nearest in `BEST`, nearest first, and answers with their number. */
export function finish(): usize {
  sortInverted(region(BEST), found);
  return found;
}
