// AssemblyScript: the search of the lists, compiled to WebAssembly with SIMD. Pointers are byte offsets. `model.ts`
// describes the method, and `scanner.ts` lays out the memory.
//
// A *block* holds 32 vectors: for each byte of their codes a run of 32 bytes, then their 32 biases and their 32 scales.
// A code's byte is two *nibbles*. A nibble stands for a few dimensions, and picks one of the 16 bytes of its table.
import { keyOf, pop, push, sink, sortInverted } from '../index/heap.as';

const QUERY = 0;
const CENTRE = 1;
const CENTROIDS = 2;
const SHUFFLES = 3;
const LEVELS = 4;
const LISTS = 5;
const BLOCKS = 6;
const VECTORS = 7;
const ROWS = 8;
const TURNED = 9;
const TURNED_CENTROID = 10;
const SPARE = 11;
const TABLES = 12;
const TO_CENTROID = 13;
const WAITING = 14;
const DOUBTFUL = 15;
const BEST = 16;
const EXPLAINED = 17;
const CHOSEN = 18;

const ROUNDS: usize = 4;
/** The most vectors that are fetched together. */
const BATCH: usize = 16;
/** In `ROWS`, it marks a vector that is never found. */
const HIDDEN: u32 = 0xffffffff;
/** An estimate's variance is this × the distance × the vector's scale², at one bit a dimension as at two. */
const CODE_VARIANCE: f32 = 0.4;
/** The least margin for a query that is farther from the vectors than usual. */
const STRAY_MARGIN: f32 = 3.5;
/** A centroid within this share of the worst distance is always in reach. The same as in `calibration.ts`. */
const SURE_SHARE: f32 = 0.75;
/** The same as in `scanner.ts`: the length that a vector is scaled to, before it is rounded to 16 bits a dimension. */
const ROUNDED_LENGTH: f32 = 32000;
/** Squared lengths are lowered by more than that rounding can add, so no centroid looks farther than it is. */
const LOWERED: f32 = 0.9999;

let regions: usize = 0;
let dimension: usize = 0;
/** The bytes of a stored vector, a multiple of 16. */
let stride: usize = 0;
let lists: usize = 0;
let nibbles: usize = 0;
let nibbleWidth: usize = 0;
let turnedBytes: usize = 0;
let blockBytes: usize = 0;

function region(index: usize): usize {
  return <usize>load<u32>(regions + (index << 2));
}

export function configure(addresses: usize, size: usize, listCount: usize, nibbleCount: usize, width: usize): void {
  regions = addresses;
  dimension = size;
  stride = ((size + 3) & ~3) << 2;
  lists = listCount;
  nibbles = nibbleCount;
  nibbleWidth = width;
  turnedBytes = (nibbleCount * width) << 2;
  blockBytes = (nibbleCount << 4) + 256;
}

function sumOf(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

// Coding

/** An entry of `SHUFFLES` is the offset to take a value from, and the factor that gives it a random sign. */
function shuffled(from: usize, entry: usize): f32 {
  return load<f32>(from + <usize>load<u32>(entry)) * load<f32>(entry, 4);
}

/** Shuffles the values, and mixes each eight by a Hadamard transform. */
function mix(from: usize, entry: usize, to: usize): void {
  for (const end = to + turnedBytes; to < end; to += 32) {
    const a = shuffled(from, entry);
    const b = shuffled(from, entry + 8);
    const c = shuffled(from, entry + 16);
    const d = shuffled(from, entry + 24);
    const e = shuffled(from, entry + 32);
    const f = shuffled(from, entry + 40);
    const g = shuffled(from, entry + 48);
    const h = shuffled(from, entry + 56);
    entry += 64;
    store<f32>(to, a + b + (c + d) + (e + f + (g + h)));
    store<f32>(to, a - b + (c - d) + (e - f + (g - h)), 4);
    store<f32>(to, a + b - (c + d) + (e + f - (g + h)), 8);
    store<f32>(to, a - b - (c - d) + (e - f - (g - h)), 12);
    store<f32>(to, a + b + (c + d) - (e + f + (g + h)), 16);
    store<f32>(to, a - b + (c - d) - (e - f + (g - h)), 20);
    store<f32>(to, a + b - (c + d) - (e + f - (g + h)), 24);
    store<f32>(to, a - b - (c - d) - (e - f - (g - h)), 28);
  }
}

/** Rotates point − origin into `out`, which spreads its length evenly over the dimensions. */
function turn(point: usize, origin: usize, out: usize): void {
  const spare = region(SPARE);
  for (let at: usize = 0; at < turnedBytes; at += 16)
    v128.store(out + at, at < stride ? f32x4.sub(v128.load(point + at), v128.load(origin + at)) : f32x4.splat(0));
  for (let round: usize = 0; round < ROUNDS; round += 2) {
    mix(out, region(SHUFFLES) + 2 * round * turnedBytes, spare);
    mix(spare, region(SHUFFLES) + 2 * (round + 1) * turnedBytes, out);
  }
}

/** An entry of `LISTS` is the list's first vector and its first block. One more entry ends the last list. */
function firstVectorOf(list: usize): usize {
  return <usize>load<u32>(region(LISTS) + (list << 3));
}

function blockOf(list: usize, member: usize): usize {
  return region(BLOCKS) + (<usize>load<u32>(region(LISTS) + (list << 3), 4) + (member >> 5)) * blockBytes;
}

/** The place of a member's byte in each run. It is such that `scan` gets the sums in the members' order. */
function laneOf(member: usize): usize {
  return (member & 16) | ((member & 7) << 1) | ((member >> 3) & 1);
}

function biasOf(list: usize, member: usize): usize {
  return blockOf(list, member) + (nibbles << 4) + ((member & 31) << 2);
}

/** Codes the residual in `TURNED`, by rounding each dimension to evenly spaced levels around zero. */
function encodeMember(list: usize, member: usize): void {
  const residual = region(TURNED);
  const centroid = region(TURNED_CENTROID);
  let squares = f32x4.splat(0);
  for (let at = residual; at < residual + turnedBytes; at += 16)
    squares = f32x4.add(squares, f32x4.mul(v128.load(at), v128.load(at)));
  const length = sumOf(squares);
  // With four levels, a spacing of one standard deviation is the best for normal values. With two, only the sign counts.
  const perLevel = length > 0 ? sqrt<f32>(<f32>(turnedBytes >> 2)) / sqrt<f32>(length) : <f32>0;
  const bits: usize = 4 / nibbleWidth;
  const middle = <f32>((1 << (<i32>bits)) - 1) / 2;
  let code = blockOf(list, member) + laneOf(member);
  let alongResidual: f32 = 0;
  let alongCentroid: f32 = 0;
  for (let at: usize = 0; at < turnedBytes; code += 32) {
    let byte: u32 = 0;
    for (let shift: usize = 0; shift < 8; shift += bits) {
      const value = load<f32>(residual + at);
      const scaled = value * perLevel;
      const level = bits === 1 ? <u32>(value >= 0) : <u32>(scaled >= -1) + <u32>(scaled >= 0) + <u32>(scaled >= 1);
      byte |= level << (<u32>shift);
      alongResidual += (<f32>(<i32>level) - middle) * value;
      alongCentroid += (<f32>(<i32>level) - middle) * load<f32>(centroid + at);
      at += 4;
    }
    store<u8>(code, byte);
  }
  // With this scale, the code's error is at right angles to the residual, so estimates have no bias.
  const scale = alongResidual > 0 ? length / alongResidual : <f32>0;
  store<f32>(biasOf(list, member), length + 2 * scale * alongCentroid);
  store<f32>(biasOf(list, member), scale, 128);
}

/** Fills a list's blocks from its vectors. Its centroid must be in `QUERY`. */
export function encodeList(list: usize): void {
  const first = firstVectorOf(list);
  const count = firstVectorOf(list + 1) - first;
  turn(region(QUERY), region(CENTRE), region(TURNED_CENTROID));
  for (let member: usize = 0; member < count; member++) {
    turn(region(VECTORS) + (first + member) * stride, region(QUERY), region(TURNED));
    encodeMember(list, member);
  }
  for (let member = count; (member & 31) !== 0; member++) store<f32>(biasOf(list, member), Infinity);
}

// A query's tables

/** −2 query · code is `tableBase` + `tableStep` × the sum of the code's table entries. */
let tableBase: f32 = 0;
let tableStep: f32 = 0;
/** What rounding the tables adds to an estimate's variance, for a scale of 1. */
let tableVariance: f32 = 0;
let toNearestList: f32 = 0;

function fillTables(): void {
  const levels = region(LEVELS);
  const width = nibbleWidth << 2;
  let query = region(TURNED);
  let largest: f32 = 0;
  for (let at = query; at < query + turnedBytes; at += width) {
    let sum: f32 = 0;
    for (let own = at; own < at + width; own += 4) sum += abs<f32>(load<f32>(own));
    if (sum > largest) largest = sum;
  }
  // Four entries must add up within a byte, and all of a code's within two.
  const top = <f32>min<u32>(63, 0xffff / <u32>nibbles);
  const range: f32 = 2 * largest * load<f32>(levels, 60);
  tableStep = (2 * range) / top;
  tableBase = -range * <f32>nibbles;
  tableVariance = (tableStep * tableStep * <f32>nibbles) / 12;
  const factor: f32 = tableStep > 1e-30 ? -2 / tableStep : <f32>0;
  for (let table = region(TABLES), end = table + (nibbles << 4); table < end; table += 16) {
    let a = f32x4.splat(top / 2);
    let b = a;
    let c = a;
    let d = a;
    for (let level = levels, last = query + width; query < last; query += 4) {
      const x = f32x4.splat(factor * load<f32>(query));
      a = f32x4.add(a, f32x4.mul(x, v128.load(level)));
      b = f32x4.add(b, f32x4.mul(x, v128.load(level, 16)));
      c = f32x4.add(c, f32x4.mul(x, v128.load(level, 32)));
      d = f32x4.add(d, f32x4.mul(x, v128.load(level, 48)));
      level += 64;
    }
    const low = i16x8.narrow_i32x4_s(rounded(a), rounded(b));
    const high = i16x8.narrow_i32x4_s(rounded(c), rounded(d));
    v128.store(table, i8x16.narrow_i16x8_u(low, high));
  }
}

/** Adding 1.5 × 2²³ rounds a float, and leaves the whole number in its lowest bits. */
function rounded(values: v128): v128 {
  const rounder = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, rounder), rounder);
}

/** Leaves the query, less the centre, in `SPARE` at 16 bits a dimension. It answers with its squared length. */
function roundQuery(): f32 {
  const query = region(QUERY);
  const centre = region(CENTRE);
  const spare = region(SPARE);
  let squares = f32x4.splat(0);
  for (let at: usize = 0; at < stride; at += 16) {
    const values = f32x4.sub(v128.load(query + at), v128.load(centre + at));
    squares = f32x4.add(squares, f32x4.mul(values, values));
  }
  const length = sumOf(squares);
  const factor = f32x4.splat(length > 0 ? ROUNDED_LENGTH / sqrt<f32>(length) : 0);
  for (let at: usize = 0; at < stride; at += 16) {
    const values = rounded(f32x4.mul(f32x4.sub(v128.load(query + at), v128.load(centre + at)), factor));
    v128.store64_lane(spare + (at >> 1), i16x8.narrow_i32x4_s(values, values), 0);
  }
  return length;
}

/** Four centroids' distances, from their products with the query. `at` holds their scales, and later their squared lengths. */
function distancesFrom(products: v128, at: usize, factor: v128, length: v128): v128 {
  const lengths = f32x4.mul(f32x4.add(length, v128.load(at, 64)), f32x4.splat(LOWERED));
  const product = f32x4.mul(f32x4.mul(f32x4.convert_i32x4_s(products), factor), v128.load(at));
  return f32x4.pmax(f32x4.add(lengths, product), f32x4.splat(0));
}

/** Centroids stand in blocks of sixteen: for each two dimensions a run of 16-bit pairs, then scales and squared lengths. */
function measureCentroids(): void {
  const squared = roundQuery();
  const length = f32x4.splat(squared);
  const factor = f32x4.splat((sqrt<f32>(squared) * -2) / ROUNDED_LENGTH);
  const query = region(SPARE);
  const queryEnd = query + (((dimension + 1) >> 1) << 2);
  let at = region(CENTROIDS);
  let least = f32x4.splat(Infinity);
  for (let out = region(TO_CENTROID), end = out + (lists << 2); out < end; out += 64) {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let pair = query; pair < queryEnd; pair += 4) {
      const x = v128.load32_splat(pair);
      a = i32x4.add(a, i32x4.dot_i16x8_s(x, v128.load(at)));
      b = i32x4.add(b, i32x4.dot_i16x8_s(x, v128.load(at, 16)));
      c = i32x4.add(c, i32x4.dot_i16x8_s(x, v128.load(at, 32)));
      d = i32x4.add(d, i32x4.dot_i16x8_s(x, v128.load(at, 48)));
      at += 64;
    }
    a = distancesFrom(a, at, factor, length);
    b = distancesFrom(b, at + 16, factor, length);
    c = distancesFrom(c, at + 32, factor, length);
    d = distancesFrom(d, at + 48, factor, length);
    at += 128;
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
    least = f32x4.pmin(least, f32x4.pmin(f32x4.pmin(a, b), f32x4.pmin(c, d)));
  }
  least = f32x4.pmin(least, v128.shuffle<f32>(least, least, 2, 3, 0, 1));
  toNearestList = min<f32>(f32x4.extract_lane(least, 0), f32x4.extract_lane(least, 1));
}

/** Makes the tables of the vector in `QUERY`, and its distances to the centroids. It notes two figures in `EXPLAINED`. */
export function prepare(): void {
  turn(region(QUERY), region(CENTRE), region(TURNED));
  fillTables();
  measureCentroids();
  store<f32>(region(EXPLAINED), toNearestList);
  store<f32>(region(EXPLAINED), tableVariance, 4);
}

// The nearest so far

/** They are a heap of inverted keys, so the worst of them is on top. */
let found: usize = 0;
let wanted: usize = 0;
/** The exact distance that a vector must beat. */
let worst: f32 = 0;
/** These two are as in `Effort`. */
let margin: f32 = 0;
let usual: f32 = 0;
/** How far an estimate may lie above `worst`, for a scale of 1. */
let slack: f32 = 0;
/** The end of the entries in `DOUBTFUL`. Each is a vector, its estimate and its scale. The estimate is NaN once it is verified. */
let doubtful: usize = 0;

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

// Scanning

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
function scan(list: usize): void {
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

// Verifying what a scan has left in doubt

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
function verifyWithin(from: usize, allowance: f32): void {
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
function verifyLikeliest(from: usize, most: usize): void {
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

// Choosing the lists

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
  margin = deviations;
  usual = distance;
  begin(limit, bound);
  doubtful = region(DOUBTFUL);
  scanned = 0;
  visitLists(reach);
  verifyWithin(region(DOUBTFUL), slack);
  return scanned;
}

/** After `prepare`, writes to `EXPLAINED` a vector's centroid's distance, its estimate and its scale. */
export function explain(list: usize, vector: usize): void {
  const member = vector - firstVectorOf(list);
  let code = blockOf(list, member) + laneOf(member);
  let sum: u32 = 0;
  for (let table = region(TABLES), end = table + (nibbles << 4); table < end; table += 32) {
    const byte = <usize>load<u8>(code);
    sum += <u32>load<u8>(table + (byte & 15)) + <u32>load<u8>(table + (byte >> 4), 16);
    code += 32;
  }
  const toCentroid = load<f32>(region(TO_CENTROID) + (list << 2));
  const scale = load<f32>(biasOf(list, member), 128);
  const out = region(EXPLAINED);
  store<f32>(out, toCentroid);
  store<f32>(out, toCentroid + load<f32>(biasOf(list, member)) + scale * (tableBase + tableStep * <f32>sum), 4);
  store<f32>(out, scale, 8);
}
