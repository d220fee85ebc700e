// AssemblyScript: one query's walk over the cells, compiled to WebAssembly with SIMD. Pointers are byte offsets.
// *Packed* rows stand in blocks of sixteen, dimension by dimension. `searcher.ts` lays out the memory.
import { keyOf, pop, push, sink, sortInverted } from '../index/heap.as';

let V: usize = 0;
let paddedV: usize = 0;
let size: usize = 0;
let paddedSize: usize = 0;
let pieces: usize = 0;
let paddedS: usize = 0;
let wide = false;
/** The addresses of the regions, in the order of `REGIONS`. */
let regions: usize = 0;

function region(index: usize): usize {
  return <usize>load<u32>(regions + (index << 2));
}

const QUERY = 0;
const CENTROIDS = 1;
const ORIGINS = 2;
const ROTATIONS = 3;
const CODEBOOKS = 4;
const STARTS = 5;
const CODES = 6;
const SPARE = 7;
const WAITING = 8;
const RANKED = 9;
const TABLE_OF = 10;
const TABLES = 11;
const FRONTIER = 12;
const BEST = 13;
const TALLY = 14;
const HIDDEN = 15;

export function configure(
  addresses: usize,
  clusters: usize,
  halfSize: usize,
  halfPieces: usize,
  codewords: usize,
): void {
  regions = addresses;
  V = clusters;
  paddedV = (clusters + 15) & ~15;
  size = halfSize;
  paddedSize = (halfSize + 15) & ~15;
  pieces = halfPieces;
  paddedS = (codewords + 15) & ~15;
  wide = codewords > 256;
}

/** The squared distance from a point to each of `count` packed rows. */
function distances(point: usize, dimension: usize, rows: usize, count: usize, out: usize): void {
  const last = point + (dimension << 2);
  for (const end = out + (count << 2); out < end; out += 64) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = point; at < last; at += 4) {
      const x = v128.load32_splat(at);
      let gap = f32x4.sub(v128.load(rows), x);
      a = f32x4.add(a, f32x4.mul(gap, gap));
      gap = f32x4.sub(v128.load(rows, 16), x);
      b = f32x4.add(b, f32x4.mul(gap, gap));
      gap = f32x4.sub(v128.load(rows, 32), x);
      c = f32x4.add(c, f32x4.mul(gap, gap));
      gap = f32x4.sub(v128.load(rows, 48), x);
      d = f32x4.add(d, f32x4.mul(gap, gap));
      rows += 64;
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
}

/** The product of the packed rotation with point − origin. */
function rotate(point: usize, origin: usize, rows: usize, out: usize): void {
  for (const end = out + (paddedSize << 2); out < end; out += 64) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at: usize = 0; at < size << 2; at += 4) {
      const x = f32x4.splat(load<f32>(point + at) - load<f32>(origin + at));
      a = f32x4.add(a, f32x4.mul(v128.load(rows), x));
      b = f32x4.add(b, f32x4.mul(v128.load(rows, 16), x));
      c = f32x4.add(c, f32x4.mul(v128.load(rows, 32), x));
      d = f32x4.add(d, f32x4.mul(v128.load(rows, 48), x));
      rows += 64;
    }
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
}

let rankedFirst: usize = 0;
let rankedSecond: usize = 0;
let nextTable: usize = 0;
/** The best candidates so far are a heap of inverted keys, so the worst of them is on top. */
let found: usize = 0;
let wanted: usize = 0;
let worst: f32 = 0;

/** The address of the key of a half's centroid at this rank. Centroids are sorted only as far as the walk gets. */
function ranked(half: usize, rank: usize): usize {
  const at = region(RANKED) + ((half * V + rank) << 3);
  if (rank === (half ? rankedSecond : rankedFirst)) {
    store<u64>(at, pop(region(WAITING) + ((half * V) << 3), V - rank));
    store<u32>(region(TABLE_OF) + ((half * V + rank) << 2), 0);
    if (half) rankedSecond++;
    else rankedFirst++;
  }
  return at;
}

function cellKey(first: usize, second: usize): u64 {
  return keyOf(load<f32>(ranked(0, first), 4) + load<f32>(ranked(1, second), 4), (first << 16) | second);
}

/** pieces × codewords: the query's squared distances in a cluster's frame, made on first need. */
function tableOf(half: usize, rank: usize, cluster: usize): usize {
  const slot = region(TABLE_OF) + ((half * V + rank) << 2);
  if (load<u32>(slot) !== 0) return <usize>load<u32>(slot);
  const table = nextTable;
  const frame = half * V + cluster;
  const width = size / pieces;
  const spare = region(SPARE);
  rotate(
    region(QUERY) + ((half * size) << 2),
    region(ORIGINS) + ((frame * size) << 2),
    region(ROTATIONS) + ((frame * size * paddedSize) << 2),
    spare,
  );
  for (let piece: usize = 0; piece < pieces; piece++) {
    const codebook = region(CODEBOOKS) + (((half * pieces + piece) * width * paddedS) << 2);
    distances(spare + ((piece * width) << 2), width, codebook, paddedS, nextTable);
    nextTable += paddedS << 2;
  }
  store<u32>(slot, <u32>table);
  return table;
}

function offer(distance: f32, position: usize): void {
  if (load<u8>(region(HIDDEN) + position) !== 0) return;
  const best = region(BEST);
  if (found < wanted) push(best, found++, ~keyOf(distance, position));
  else sink(best, found, 0, ~keyOf(distance, position));
  if (found === wanted) worst = reinterpret<f32>(~load<u32>(best, 4));
}

/** Two candidates at a time, which halves the loop's own cost. An odd cell reads one code past its end. */
function scan<Code>(from: usize, to: usize, first: usize, second: usize): void {
  const stride = paddedS << 2;
  const half = pieces * sizeof<Code>();
  let code = region(CODES) + from * 2 * half;
  let bound = worst;
  for (let position = from; position < to; position += 2) {
    let a: f32 = 0;
    let b: f32 = 0;
    let left = first;
    let right = second;
    for (const end = code + half; code < end; code += sizeof<Code>()) {
      a +=
        load<f32>(left + ((<usize>load<Code>(code)) << 2)) + load<f32>(right + ((<usize>load<Code>(code + half)) << 2));
      b +=
        load<f32>(left + ((<usize>load<Code>(code + 2 * half)) << 2)) +
        load<f32>(right + ((<usize>load<Code>(code + 3 * half)) << 2));
      left += stride;
      right += stride;
    }
    code += 3 * half;
    if (a < bound) {
      offer(a, position);
      bound = worst;
    }
    if (b < bound && position + 1 < to) {
      offer(b, position + 1);
      bound = worst;
    }
  }
}

function countVisible(from: usize, to: usize): usize {
  const hidden = region(HIDDEN);
  let visible: usize = 0;
  for (let position = from; position < to; position++) visible += <usize>(load<u8>(hidden + position) === 0);
  return visible;
}

/** Leaves the nearest candidates' keys in `BEST`, nearest first, and answers with their number. */
export function search(quota: usize, limit: usize, hidesAny: bool): usize {
  for (let half: usize = 0; half < 2; half++) {
    const spare = region(SPARE);
    const heap = region(WAITING) + ((half * V) << 3);
    distances(
      region(QUERY) + ((half * size) << 2),
      size,
      region(CENTROIDS) + ((half * size * paddedV) << 2),
      paddedV,
      spare,
    );
    for (let cluster = V; cluster-- > 0; ) sink(heap, V, cluster, keyOf(load<f32>(spare + (cluster << 2)), cluster));
  }
  rankedFirst = rankedSecond = found = 0;
  nextTable = region(TABLES);
  wanted = limit;
  worst = Infinity;

  const frontier = region(FRONTIER);
  let waiting: usize = 0;
  let candidates: usize = 0;
  let cells: u32 = 0;
  push(frontier, waiting++, cellKey(0, 0));
  while (waiting > 0 && candidates < quota) {
    const ranks = <u32>pop(frontier, waiting--);
    const first = <usize>(ranks >> 16);
    const second = <usize>(ranks & 0xffff);
    // Each cell has one predecessor that is never further away, so cells come out in order, once each.
    if (second + 1 < V) push(frontier, waiting++, cellKey(first, second + 1));
    if (second === 0 && first + 1 < V) push(frontier, waiting++, cellKey(first + 1, 0));
    cells++;
    const a = <usize>load<u32>(ranked(0, first));
    const b = <usize>load<u32>(ranked(1, second));
    const from = <usize>load<u32>(region(STARTS) + ((a * V + b) << 2));
    const to = <usize>load<u32>(region(STARTS) + ((a * V + b) << 2), 4);
    const visible = hidesAny ? countVisible(from, to) : to - from;
    if (visible === 0) continue;
    candidates += visible;
    if (wide) scan<u16>(from, to, tableOf(0, first, a), tableOf(1, second, b));
    else scan<u8>(from, to, tableOf(0, first, a), tableOf(1, second, b));
  }

  sortInverted(region(BEST), found);
  store<u32>(region(TALLY), <u32>candidates);
  store<u32>(region(TALLY), cells, 4);
  return found;
}
