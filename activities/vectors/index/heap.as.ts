// AssemblyScript: the heaps of both searches. Pointers are byte offsets. A *key* is a distance's bits above an index,
// which sorts as the distance does.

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
