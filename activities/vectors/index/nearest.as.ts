// AssemblyScript that both searches share. Pointers are byte offsets. *Packed* rows stand in blocks of sixteen,
// dimension by dimension. A *key* is a distance's bits above an index, which sorts as the distance does.

/** The squared distance from a point to each of `count` packed rows. */
export function distances(point: usize, dimension: usize, rows: usize, count: usize, out: usize): void {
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

/** Puts `key` in a min-heap of `length` keys, at `slot` or below it. */
export function sink(heap: usize, length: usize, slot: usize, key: u64): void {
  for (let child = (slot << 1) + 1; child < length; child = (slot << 1) + 1) {
    const at = heap + (child << 3);
    child += <usize>(<u32>(child + 1 < length) & <u32>(load<u64>(at, 8) < load<u64>(at)));
    const lower = load<u64>(heap + (child << 3));
    if (key <= lower) break;
    store<u64>(heap + (slot << 3), lower);
    slot = child;
  }
  store<u64>(heap + (slot << 3), key);
}

export function push(heap: usize, length: usize, key: u64): void {
  let slot = length;
  for (; slot > 0; slot = (slot - 1) >> 1) {
    const parent = load<u64>(heap + (((slot - 1) >> 1) << 3));
    if (parent <= key) break;
    store<u64>(heap + (slot << 3), parent);
  }
  store<u64>(heap + (slot << 3), key);
}

export function pop(heap: usize, length: usize): u64 {
  const top = load<u64>(heap);
  sink(heap, length - 1, 0, load<u64>(heap + ((length - 1) << 3)));
  return top;
}

export function keyOf(distance: f32, index: usize): u64 {
  return ((<u64>reinterpret<u32>(distance)) << 32) | <u64>index;
}

/** Turns a heap of inverted keys into the keys themselves, nearest first. */
export function sortInverted(heap: usize, count: usize): void {
  for (let length = count; length > 0; length--) store<u64>(heap + ((length - 1) << 3), ~pop(heap, length));
}
