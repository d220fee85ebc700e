// AssemblyScript: estimates distances from the codes, and verifies the vectors that this leaves in doubt.

import { keyOf, push, sink } from '../index/heap.as';
import {
  blockOf,
  CHOSEN,
  DOUBTFUL,
  firstVectorOf,
  nibbles,
  region,
  SPARE,
  stride,
  TABLES,
  TO_CENTROID,
  VECTORS,
} from './layout.as';
import { slack, verify, worst } from './nearest.as';
import { tableBase, tableStep } from './query.as';

/** The most vectors that are fetched together. */
const BATCH: usize = 16;

/** The end of the entries in `DOUBTFUL`. Each is a vector, its estimate and its scale. The estimate is NaN once it is verified. */
export let doubtful: usize = 0;

export function clearDoubts(): void {
  doubtful = region(DOUBTFUL);
}

/** The sum of the table entries that two runs of 16 bytes pick. */
function lookUp(first: v128, second: v128, table: usize, mask: v128): v128 {
  const a = i8x16.swizzle(v128.load(table), v128.and(first, mask));
  const b = i8x16.swizzle(v128.load(table, 16), v128.and(i16x8.shr_u(first, 4), mask));
  const c = i8x16.swizzle(v128.load(table, 32), v128.and(second, mask));
  const d = i8x16.swizzle(v128.load(table, 48), v128.and(i16x8.shr_u(second, 4), mask));
  return i8x16.add(i8x16.add(a, b), i8x16.add(c, d));
}

/** Four vectors' estimates, less their slack and their centroid's distance. */
function lowerBounds(sums: v128, biases: usize, step: v128, base: v128): v128 {
  const product = f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(sums), step), base);
  return f32x4.add(v128.load(biases), f32x4.mul(v128.load(biases, 128), product));
}

/** A bit for each of sixteen floats that is below `room`. */
function below(a: v128, b: v128, c: v128, d: v128, room: v128): i32 {
  const low = i16x8.narrow_i32x4_s(f32x4.lt(a, room), f32x4.lt(b, room));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, i16x8.narrow_i32x4_s(f32x4.lt(c, room), f32x4.lt(d, room))));
}

/** Adds a list's vectors to `DOUBTFUL` if their estimates, less their slack, are below the worst. */
export function scan(list: usize): void {
  const toCentroid = load<f32>(region(TO_CENTROID) + (list << 2));
  const tables = region(TABLES);
  const tablesEnd = tables + (nibbles << 4);
  const bounds = region(SPARE);
  let at = blockOf(list, 0);
  for (let first = firstVectorOf(list), end = firstVectorOf(list + 1); first < end; first += 32) {
    // For each sixteen vectors, `pairs` adds up the even and odd bytes run together, and `odd` the odd bytes alone.
    const mask = i8x16.splat(15);
    let lowPairs = i16x8.splat(0);
    let lowOdd = lowPairs;
    let highPairs = lowPairs;
    let highOdd = lowPairs;
    let table = tables;
    do {
      const low = lookUp(v128.load(at), v128.load(at, 32), table, mask);
      lowPairs = i16x8.add(lowPairs, low);
      lowOdd = i16x8.add(lowOdd, i16x8.shr_u(low, 8));
      const high = lookUp(v128.load(at, 16), v128.load(at, 48), table, mask);
      highPairs = i16x8.add(highPairs, high);
      highOdd = i16x8.add(highOdd, i16x8.shr_u(high, 8));
      at += 64;
      table += 64;
    } while (table < tablesEnd);

    const step = f32x4.splat(tableStep);
    const base = f32x4.splat(tableBase - slack);
    const room = f32x4.splat(worst - toCentroid);
    const lowEven = i16x8.sub(lowPairs, i16x8.shl(lowOdd, 8));
    const highEven = i16x8.sub(highPairs, i16x8.shl(highOdd, 8));
    const a = lowerBounds(i32x4.extend_low_i16x8_u(lowEven), at, step, base);
    const b = lowerBounds(i32x4.extend_high_i16x8_u(lowEven), at + 16, step, base);
    const c = lowerBounds(i32x4.extend_low_i16x8_u(lowOdd), at + 32, step, base);
    const d = lowerBounds(i32x4.extend_high_i16x8_u(lowOdd), at + 48, step, base);
    const e = lowerBounds(i32x4.extend_low_i16x8_u(highEven), at + 64, step, base);
    const f = lowerBounds(i32x4.extend_high_i16x8_u(highEven), at + 80, step, base);
    const g = lowerBounds(i32x4.extend_low_i16x8_u(highOdd), at + 96, step, base);
    const h = lowerBounds(i32x4.extend_high_i16x8_u(highOdd), at + 112, step, base);
    let passed = below(a, b, c, d, room) | (below(e, f, g, h, room) << 16);
    if (passed !== 0) {
      v128.store(bounds, a);
      v128.store(bounds, b, 16);
      v128.store(bounds, c, 32);
      v128.store(bounds, d, 48);
      v128.store(bounds, e, 64);
      v128.store(bounds, f, 80);
      v128.store(bounds, g, 96);
      v128.store(bounds, h, 112);
      for (; passed !== 0; passed &= passed - 1) {
        const member = <usize>ctz(passed);
        const scale = load<f32>(at + (member << 2), 128);
        store<u32>(doubtful, <u32>(first + member));
        store<f32>(doubtful, toCentroid + load<f32>(bounds + (member << 2)) + slack * scale, 4);
        store<f32>(doubtful, scale, 8);
        doubtful += 12;
      }
    }
    at += 256;
  }
}

/** Verifies the entries that the keys in `CHOSEN` point to. */
function verifyChosen(count: usize): void {
  const chosen = region(CHOSEN);
  const end = chosen + (count << 3);
  // WebAssembly has no prefetch. Reading a word of each cache line first lets the waits for memory overlap.
  const vectors = region(VECTORS);
  const span = min<usize>(stride, 256);
  let read: u32 = 0;
  for (let key = chosen; key < end; key += 8) {
    const start = vectors + <usize>load<u32>(<usize>load<u32>(key)) * stride;
    for (let at = start; at < start + span; at += 64) read ^= load<u32>(at);
    read ^= load<u32>(start + span - 4);
  }
  store<u32>(region(SPARE), read);
  for (let key = chosen; key < end; key += 8) {
    const entry = <usize>load<u32>(key);
    verify(<usize>load<u32>(entry));
    store<f32>(entry, NaN, 4);
  }
}

/** Verifies the entries from `from` on whose estimates, less `allowance` × their scales, are at most the worst. */
export function verifyWithin(from: usize, allowance: f32): void {
  const chosen = region(CHOSEN);
  for (let entry = from; entry < doubtful; ) {
    let count: usize = 0;
    for (; entry < doubtful && count < BATCH; entry += 12) {
      store<u32>(chosen + (count << 3), <u32>entry);
      count += <usize>(load<f32>(entry, 4) - allowance * load<f32>(entry, 8) <= worst);
    }
    verifyChosen(count);
  }
}

/** Verifies the `most` entries from `from` on that have the lowest estimates. */
export function verifyLikeliest(from: usize, most: usize): void {
  const heap = region(CHOSEN);
  let count: usize = 0;
  for (let entry = from; entry < doubtful; entry += 12) {
    // The bits of a negative float are a negative integer, and would sort last.
    const key = ~keyOf(reinterpret<f32>(max<i32>(load<i32>(entry, 4), 0)), entry);
    if (count < most) push(heap, count++, key);
    else if (key > load<u64>(heap)) sink(heap, count, 0, key);
  }
  for (let at = heap; at < heap + (count << 3); at += 8) store<u64>(at, ~load<u64>(at));
  verifyChosen(count);
}
