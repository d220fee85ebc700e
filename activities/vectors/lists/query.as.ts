// AssemblyScript: a query's tables, and its distances to the centroids.

import { turn } from './codes.as';
import {
  biasOf,
  blockOf,
  CENTRE,
  CENTROIDS,
  dimension,
  EXPLAINED,
  firstVectorOf,
  LEVELS,
  laneOf,
  lists,
  nibbles,
  nibbleWidth,
  QUERY,
  region,
  SPARE,
  stride,
  sumOf,
  TABLES,
  TO_CENTROID,
  TURNED,
  turnedBytes,
} from './layout.as';

/** The same as in `scanner.ts`: the length that a vector is scaled to, before it is rounded to 16 bits a dimension. */
const ROUNDED_LENGTH: f32 = 32000;
/** Squared lengths are lowered by more than that rounding can add, so no centroid looks farther than it is. */
const LOWERED: f32 = 0.9999;

/** −2 query · code is `tableBase` + `tableStep` × the sum of the code's table entries. */
export let tableBase: f32 = 0;
export let tableStep: f32 = 0;
/** What rounding the tables adds to an estimate's variance, for a scale of 1. */
export let tableVariance: f32 = 0;
export let toNearestList: f32 = 0;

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
