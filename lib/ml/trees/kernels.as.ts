// AssemblyScript: the inner loops of tree growing, compiled to WebAssembly with SIMD. Pointers are byte offsets.
// A *cell* is four f32 lanes: gradient, hessian, row count and one unused. Each row has one, as has each bin.

/** Sums the listed rows' cells into `histogram` (features × `binCount` cells). `stride` is a multiple of 4. */
export function accumulate(
  bins: usize,
  stride: usize,
  cells: usize,
  rows: usize,
  count: usize,
  histogram: usize,
  binCount: usize,
): void {
  const step = binCount << 4;
  memory.fill(histogram, 0, stride * step);
  for (const end = rows + (count << 2); rows < end; rows += 4) {
    const row = <usize>load<u32>(rows);
    const cell = v128.load(cells + (row << 4));
    let feature = histogram;
    for (let bin = bins + row * stride, last = bin + stride; bin < last; bin += 4) {
      const a = feature + ((<usize>load<u8>(bin)) << 4);
      const b = feature + step + ((<usize>load<u8>(bin, 1)) << 4);
      feature += step << 1;
      const c = feature + ((<usize>load<u8>(bin, 2)) << 4);
      const d = feature + step + ((<usize>load<u8>(bin, 3)) << 4);
      feature += step << 1;
      v128.store(a, f32x4.add(v128.load(a), cell));
      v128.store(b, f32x4.add(v128.load(b), cell));
      v128.store(c, f32x4.add(v128.load(c), cell));
      v128.store(d, f32x4.add(v128.load(d), cell));
    }
  }
}

/** A parent's histogram less one child's is the other child's. */
export function subtract(parent: usize, child: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(parent + at, f32x4.sub(v128.load(parent + at), v128.load(child + at)));
  }
}

/**
 * Looks for a better split than `best` holds, on one feature's bins, of which the first is the missing values'.
 * `best` is four f64: gain, feature, the last bin on the left, and whether missing values go left.
 */
export function scan(histogram: usize, used: usize, feature: i32, minRows: f32, penalty: f32, best: usize): void {
  let total = f32x4.splat(0);
  for (let bin: usize = 0; bin < used; bin++) total = f32x4.add(total, v128.load(histogram + (bin << 4)));
  const unsplit = score(total, penalty);
  const missing = v128.load(histogram);
  const hasMissing = f32x4.extract_lane(missing, 2) > 0;
  let top = <f32>load<f64>(best) + unsplit;
  for (let missingLeft = 0; missingLeft <= <i32>hasMissing; missingLeft++) {
    let left = missingLeft ? missing : f32x4.splat(0);
    for (let bin: usize = 1; bin < used; bin++) {
      const cell = v128.load(histogram + (bin << 4));
      if (f32x4.extract_lane(cell, 2) === 0) continue;
      left = f32x4.add(left, cell);
      const right = f32x4.sub(total, left);
      const leftRows = f32x4.extract_lane(left, 2);
      const rightRows = f32x4.extract_lane(right, 2);
      if (leftRows < minRows) continue;
      if (rightRows < minRows) break;
      const split = score(left, penalty) + score(right, penalty);
      if (split <= top) continue;
      top = split;
      store<f64>(best, split - unsplit);
      store<f64>(best, feature, 8);
      store<f64>(best, <f64>bin, 16);
      // A value that is first missing at prediction time follows the majority.
      store<f64>(best, hasMissing ? missingLeft : <i32>(leftRows >= rightRows), 24);
    }
  }
}

function score(cell: v128, penalty: f32): f32 {
  const gradient = f32x4.extract_lane(cell, 0);
  return (gradient * gradient) / (max<f32>(f32x4.extract_lane(cell, 1), 1e-3) + penalty);
}

/** Moves the rows that go left to the front, keeping their order, and answers how many they are. */
export function partition(
  column: usize,
  rows: usize,
  count: usize,
  lastLeft: u32,
  missingLeft: u32,
  spare: usize,
): usize {
  const first: u32 = missingLeft ? 0 : 1;
  let left = rows;
  let right = spare;
  // Both sides are written and one pointer moves, since a branch here is mispredicted half the time.
  for (let at = rows, end = rows + (count << 2); at < end; at += 4) {
    const row = load<u32>(at);
    const moved = (<usize>(<u32>load<u8>(column + row) - first <= lastLeft - first)) << 2;
    store<u32>(left, row);
    store<u32>(right, row);
    left += moved;
    right += 4 - moved;
  }
  memory.copy(left, spare, right - spare);
  return (left - rows) >> 2;
}

/** Like `partition`, for a categorical feature. `goesLeft` has a byte for each bin, which is 1 or 0. */
export function partitionBySet(column: usize, rows: usize, count: usize, goesLeft: usize, spare: usize): usize {
  let left = rows;
  let right = spare;
  for (let at = rows, end = rows + (count << 2); at < end; at += 4) {
    const row = load<u32>(at);
    const moved = (<usize>load<u8>(goesLeft + <usize>load<u8>(column + row))) << 2;
    store<u32>(left, row);
    store<u32>(right, row);
    left += moved;
    right += 4 - moved;
  }
  memory.copy(left, spare, right - spare);
  return (left - rows) >> 2;
}

/** How many of 16 floats are below the value. */
function countBelow(floats: usize, value: v128): usize {
  const low = i16x8.narrow_i32x4_s(f32x4.lt(v128.load(floats), value), f32x4.lt(v128.load(floats, 16), value));
  const high = i16x8.narrow_i32x4_s(f32x4.lt(v128.load(floats, 32), value), f32x4.lt(v128.load(floats, 48), value));
  return <usize>popcnt(i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)));
}

/**
 * Writes the bins of one column, for `rows` rows of `width` bytes. `cuts` is 256 cut points, filled up with Infinity, and
 * then every 16th of them, by which a value finds its group of 16.
 */
export function assignBins(
  values: usize,
  rows: usize,
  width: usize,
  cuts: usize,
  byRow: usize,
  stride: usize,
  byColumn: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const value = v128.load32_splat(values + row * width);
    const first = countBelow(cuts + 1024, value) << 4;
    const isKnown = <usize>i32x4.extract_lane(f32x4.eq(value, value), 0);
    const bin = (first + countBelow(cuts + (first << 2), value) + 1) & isKnown;
    store<u8>(byRow + row * stride, <u8>bin);
    store<u8>(byColumn + row, <u8>bin);
  }
}
