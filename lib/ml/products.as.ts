// AssemblyScript: sums of the products of a row's cells with each other, in double precision. Pointers are byte offsets.

/**
 * For each row, adds weight × cell i × cell j to `products` for every j ≤ i. `products` is `columns` rows of `stride` f64,
 * an even number, and what lies above its diagonal means nothing. A NaN counts as its column's entry in `means`. `spare`
 * has room for an f64 and a u32 for each of `stride` + 1 columns.
 */
export function addProducts(
  values: usize,
  weights: usize,
  rows: usize,
  columns: usize,
  means: usize,
  products: usize,
  stride: usize,
  spare: usize,
): void {
  const filled = spare + (stride << 3);
  for (let row: usize = 0; row < rows; row++, values += columns << 2) {
    // One-hot columns are mostly zero, so only the row's other cells are listed, as offsets into `spare`.
    let end = filled;
    for (let offset: usize = 0; offset < columns << 3; offset += 8) {
      let cell = <f64>load<f32>(values + (offset >> 1));
      if (Number.isNaN(cell)) cell = load<f64>(means + offset);
      store<f64>(spare + offset, cell);
      store<u32>(end, <u32>offset);
      end += (<usize>(cell !== 0)) << 2;
    }
    const weight = load<f64>(weights + (row << 3));
    const isDense = (end - filled) >> 1 > columns;
    for (let entry = filled; entry < end; entry += 4) {
      const offset = <usize>load<u32>(entry);
      const factor = weight * load<f64>(spare + offset);
      const sums = products + offset * stride;
      if (isDense) {
        for (let at: usize = 0, both = f64x2.splat(factor); at <= offset; at += 16)
          v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(both, v128.load(spare + at))));
      } else {
        for (let other = filled; other <= entry; other += 4) {
          const at = <usize>load<u32>(other);
          store<f64>(sums + at, load<f64>(sums + at) + factor * load<f64>(spare + at));
        }
      }
    }
  }
}

/** Adds each row's cells, times its weight, to `sums`. A NaN counts as its column's entry in `means`. */
export function addWeighted(
  values: usize,
  weights: usize,
  rows: usize,
  columns: usize,
  means: usize,
  sums: usize,
): void {
  for (let row: usize = 0; row < rows; row++, values += columns << 2) {
    const weight = v128.load64_splat(weights + (row << 3));
    for (let offset: usize = 0; offset < columns << 3; offset += 16) {
      const cells = f64x2.promote_low_f32x4(v128.load64_zero(values + (offset >> 1)));
      const known = v128.bitselect(cells, v128.load(means + offset), f64x2.eq(cells, cells));
      v128.store(sums + offset, f64x2.add(v128.load(sums + offset), f64x2.mul(known, weight)));
    }
  }
}

/** Adds each cell that is not NaN to its column's entry in `sums`, and 1 to that in `counts`. */
export function addKnown(values: usize, rows: usize, columns: usize, sums: usize, counts: usize): void {
  for (let row: usize = 0; row < rows; row++, values += columns << 2) {
    for (let offset: usize = 0; offset < columns << 3; offset += 16) {
      const cells = f64x2.promote_low_f32x4(v128.load64_zero(values + (offset >> 1)));
      const isKnown = f64x2.eq(cells, cells);
      v128.store(sums + offset, f64x2.add(v128.load(sums + offset), v128.and(cells, isKnown)));
      v128.store(counts + offset, f64x2.add(v128.load(counts + offset), v128.and(f64x2.splat(1), isKnown)));
    }
  }
}
