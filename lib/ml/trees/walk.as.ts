// AssemblyScript: takes one row down every tree. Pointers are byte offsets, and one-row.ts gives a node's layout.

/**
 * The row goes down all trees together, a level at a time, so that no step waits for the one before it, and no branch
 * depends on where a tree ends. `reached` has room for a pointer for each tree, and `open` for two. The leaves are added
 * in the trees' order.
 */
export function sumLeaves(roots: usize, trees: usize, row: usize, reached: usize, open: usize, start: f64): f64 {
  const bytes = trees << 2;
  let end = open;
  memory.copy(reached, roots, bytes);
  for (let tree: usize = 0; tree < bytes; tree += 4) {
    const root = load<u32>(roots + tree);
    store<u32>(end, root);
    store<u32>(end, <u32>(reached + tree), 4);
    end += (<usize>(load<u16>(root, 6) !== 0)) << 3;
  }
  while (end > open) {
    let kept = open;
    for (let entry = open; entry < end; entry += 8) {
      const node = load<u32>(entry);
      const place = load<u32>(entry, 4);
      const split = load<u32>(node, 4);
      const cell = load<f32>(row + (split & 0xfffc));
      let side = <u32>(cell > load<f32>(node)) | (<u32>Number.isNaN(cell) & split);
      if (split & 2) {
        const bin = cell >= 0 && cell < 255 ? <u32>cell + 1 : 0;
        side = 1 - ((<u32>load<u8>(load<u32>(node) + (bin >> 3)) >> (bin & 7)) & 1);
      }
      const next = node + (((split >> 16) + side) << 3);
      store<u32>(place, next);
      store<u32>(kept, next);
      store<u32>(kept, place, 4);
      kept += (<usize>(load<u16>(next, 6) !== 0)) << 3;
    }
    end = kept;
  }
  let sum = start;
  for (let tree: usize = 0; tree < bytes; tree += 4) sum += <f64>load<f32>(load<u32>(reached + tree));
  return sum;
}
