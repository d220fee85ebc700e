// AssemblyScript: products of rows with rows, compiled to WebAssembly with SIMD. Pointers are byte offsets.
// The left side is plain rows, four at a time. The right side is *packed*: each block of eight rows is stored
// dimension by dimension, so that one load serves four of them, and ends with their eight biases.

/** For four left rows and one block: 32 sums of bias + left · right, stored as 4 × 8 with `stride` bytes a row. */
function tile(left: usize, block: usize, width: usize, out: usize, stride: usize): void {
  let a0 = v128.load(block + (width << 3));
  let a1 = v128.load(block + (width << 3), 16);
  let b0 = a0;
  let b1 = a1;
  let c0 = a0;
  let c1 = a1;
  let d0 = a0;
  let d1 = a1;
  const third = width << 1;
  const fourth = third + width;
  for (const end = left + width; left < end; left += 4) {
    const low = v128.load(block);
    const high = v128.load(block, 16);
    block += 32;
    let x = v128.load32_splat(left);
    a0 = f32x4.add(a0, f32x4.mul(x, low));
    a1 = f32x4.add(a1, f32x4.mul(x, high));
    x = v128.load32_splat(left + width);
    b0 = f32x4.add(b0, f32x4.mul(x, low));
    b1 = f32x4.add(b1, f32x4.mul(x, high));
    x = v128.load32_splat(left + third);
    c0 = f32x4.add(c0, f32x4.mul(x, low));
    c1 = f32x4.add(c1, f32x4.mul(x, high));
    x = v128.load32_splat(left + fourth);
    d0 = f32x4.add(d0, f32x4.mul(x, low));
    d1 = f32x4.add(d1, f32x4.mul(x, high));
  }
  v128.store(out, a0);
  v128.store(out, a1, 16);
  v128.store(out + stride, b0);
  v128.store(out + stride, b1, 16);
  v128.store(out + 2 * stride, c0);
  v128.store(out + 2 * stride, c1, 16);
  v128.store(out + 3 * stride, d0);
  v128.store(out + 3 * stride, d1, 16);
}

/** Fills `out`, whose rows are `stride` bytes apart, with bias + left · right. `rows` is a multiple of 4. */
export function multiply(
  left: usize,
  rows: usize,
  right: usize,
  blocks: usize,
  dimension: usize,
  out: usize,
  stride: usize,
): void {
  const width = dimension << 2;
  for (let row: usize = 0; row < rows; row += 4) {
    for (let block: usize = 0; block < blocks; block++) {
      tile(left + row * width, right + block * ((width << 3) + 32), width, out + row * stride + (block << 5), stride);
    }
  }
}

/**
 * Lowers each row's entry in `least` to its smallest bias + left · right, and notes in `labels` which right row gave
 * it, counted from `first`. The earliest wins a tie. `spare` has room for four rows of products.
 */
export function lowest(
  left: usize,
  rows: usize,
  right: usize,
  blocks: usize,
  dimension: usize,
  first: i32,
  least: usize,
  labels: usize,
  spare: usize,
): void {
  const stride = blocks << 5;
  for (let row: usize = 0; row < rows; row += 4) {
    multiply(left + row * (dimension << 2), 4, right, blocks, dimension, spare, stride);
    for (let own: usize = 0; own < 4; own++) {
      const start = spare + own * stride;
      let low = v128.load(start);
      let high = v128.load(start, 16);
      for (let at = start + 32, end = start + stride; at < end; at += 32) {
        low = f32x4.pmin(low, v128.load(at));
        high = f32x4.pmin(high, v128.load(at, 16));
      }
      low = f32x4.pmin(low, high);
      low = f32x4.pmin(low, v128.shuffle<f32>(low, low, 2, 3, 0, 1));
      low = f32x4.pmin(low, v128.shuffle<f32>(low, low, 1, 0, 3, 2));
      const slot = (row + own) << 2;
      if (!(f32x4.extract_lane(low, 0) < load<f32>(least + slot))) continue;
      // Finding the minimum first, and then its place, keeps the first pass free of branches.
      let at = start;
      let found = 0;
      for (; found === 0; at += 32) {
        found = i32x4.bitmask(f32x4.eq(v128.load(at), low)) | (i32x4.bitmask(f32x4.eq(v128.load(at, 16), low)) << 4);
      }
      v128.store32_lane(least + slot, low, 0);
      store<i32>(labels + slot, first + <i32>((at - 32 - start) >> 2) + ctz(found));
    }
  }
}
