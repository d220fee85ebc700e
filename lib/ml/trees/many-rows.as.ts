// AssemblyScript: takes many rows down every tree. Pointers are byte offsets. A *block* is 256 rows, column by column.

const ROWS: usize = 256;
/** A leaf's feature of −1, read without its sign. The optimiser takes `load<i16>(…) >= 0` to be always true. */
const LEAF: u16 = 0xffff;
/** Up to this many nodes, trying every split on 16 rows at once beats following each row. */
const MOST_SWEPT_NODES: usize = 160;

/** Turns 256 rows into a block. */
export function transpose(rows: usize, columns: usize, block: usize): void {
  const width = columns << 2;
  for (let column: usize = 0; column < columns; column++) {
    let cell = rows + (column << 2);
    for (let to = block + (column << 10), end = to + (ROWS << 2); to < end; to += 4, cell += width)
      store<u32>(to, load<u32>(cell));
  }
}

/**
 * Adds each tree's output to the block's `sums`, which are f64. The trees' arrays are those of `Ensemble`, with the number
 * of nodes after the last root. `spare` has room for two u32 a row.
 */
export function addTrees(
  block: usize,
  sums: usize,
  trees: usize,
  roots: usize,
  feature: usize,
  value: usize,
  left: usize,
  missingLeft: usize,
  spare: usize,
): void {
  for (let tree: usize = 0; tree < trees; tree++) {
    const root = <usize>load<u32>(roots + (tree << 2));
    const nodes = <usize>load<u32>(roots + (tree << 2), 4) - root;
    const values = value + (root << 2);
    // Where some roots have been left out or repeated, the distance to the next one may not be the tree's size.
    const isLeaf = load<u16>(feature + (root << 1)) === LEAF;
    if (isLeaf || (nodes > 0 && nodes <= MOST_SWEPT_NODES)) {
      sweep(block, isLeaf ? 1 : nodes, feature + (root << 1), values, left + (root << 2), missingLeft + root, spare);
      for (let row: usize = 0; row < ROWS; row++) addLeaf(sums, row, values, <usize>load<u8>(spare + row));
    } else {
      follow(block, feature + (root << 1), values, left + (root << 2), missingLeft + root, spare);
      for (let row: usize = 0; row < ROWS; row++) addLeaf(sums, row, values, <usize>load<u32>(spare + (row << 2)));
    }
  }
}

function addLeaf(sums: usize, row: usize, values: usize, leaf: usize): void {
  store<f64>(sums + (row << 3), load<f64>(sums + (row << 3)) + <f64>load<f32>(values + (leaf << 2)));
}

/** Leaves each row's leaf in `reached`, a byte a row. Children come after their parent, so one pass over the nodes does. */
function sweep(
  block: usize,
  nodes: usize,
  feature: usize,
  value: usize,
  left: usize,
  missingLeft: usize,
  reached: usize,
): void {
  memory.fill(reached, 0, ROWS);
  for (let node: usize = 0; node < nodes; node++) {
    const column = load<u16>(feature + (node << 1));
    if (column === LEAF) continue;
    const here = i8x16.splat(<i8>node);
    const threshold = v128.load32_splat(value + (node << 2));
    const child = load<i8>(left + (node << 2));
    let cells = block + ((<usize>column) << 10);
    // A comparison gives −1 where it holds, and never holds for NaN, so it must be one that leads away from NaN's side.
    if (load<u8>(missingLeft + node)) {
      for (let at = reached, toLeft = i8x16.splat(child); at < reached + ROWS; at += 16, cells += 64)
        move(at, here, i8x16.sub(toLeft, above(cells, threshold)));
    } else {
      for (let at = reached, toRight = i8x16.splat(child + 1); at < reached + ROWS; at += 16, cells += 64)
        move(at, here, i8x16.add(toRight, upTo(cells, threshold)));
    }
  }
}

function move(reached: usize, from: v128, to: v128): void {
  const nodes = v128.load(reached);
  v128.store(reached, v128.bitselect(to, nodes, i8x16.eq(nodes, from)));
}

function above(cells: usize, threshold: v128): v128 {
  return i8x16.narrow_i16x8_s(
    i16x8.narrow_i32x4_s(f32x4.gt(v128.load(cells), threshold), f32x4.gt(v128.load(cells, 16), threshold)),
    i16x8.narrow_i32x4_s(f32x4.gt(v128.load(cells, 32), threshold), f32x4.gt(v128.load(cells, 48), threshold)),
  );
}

function upTo(cells: usize, threshold: v128): v128 {
  return i8x16.narrow_i16x8_s(
    i16x8.narrow_i32x4_s(f32x4.le(v128.load(cells), threshold), f32x4.le(v128.load(cells, 16), threshold)),
    i16x8.narrow_i32x4_s(f32x4.le(v128.load(cells, 32), threshold), f32x4.le(v128.load(cells, 48), threshold)),
  );
}

/**
 * Leaves each row's leaf in `reached`, a u32 a row. The rows go down together, a level at a time, so that no step waits for
 * the one before it. Those that are not yet at a leaf are listed after `reached`.
 */
function follow(block: usize, feature: usize, value: usize, left: usize, missingLeft: usize, reached: usize): void {
  const open = reached + (ROWS << 2);
  let end = open + (ROWS << 2);
  memory.fill(reached, 0, ROWS << 2);
  for (let offset: usize = 0; offset < ROWS << 2; offset += 4) store<u32>(open + offset, <u32>offset);
  while (end > open) {
    let kept = open;
    for (let entry = open; entry < end; entry += 4) {
      const offset = <usize>load<u32>(entry);
      const node = <usize>load<u32>(reached + offset);
      const cell = load<f32>(block + ((<usize>load<u16>(feature + (node << 1))) << 10) + offset);
      const side =
        <u32>(cell > load<f32>(value + (node << 2))) | (<u32>Number.isNaN(cell) & ~(<u32>load<u8>(missingLeft + node)));
      const next = load<u32>(left + (node << 2)) + side;
      store<u32>(reached + offset, next);
      store<u32>(kept, <u32>offset);
      kept += (<usize>(load<u16>(feature + ((<usize>next) << 1)) !== LEAF)) << 2;
    }
    end = kept;
  }
}
