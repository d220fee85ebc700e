// AssemblyScript: where the search of the lists keeps what. Pointers are byte offsets. `scanner.ts` makes the regions.
//
// A *block* holds 32 vectors: for each byte of their codes a run of 32 bytes, then their 32 biases and their 32 scales.
// A code's byte is two *nibbles*. A nibble stands for a few dimensions, and picks one of the 16 bytes of its table.

export const QUERY = 0;
export const CENTRE = 1;
export const CENTROIDS = 2;
export const SHUFFLES = 3;
export const LEVELS = 4;
export const LISTS = 5;
export const BLOCKS = 6;
export const VECTORS = 7;
export const ROWS = 8;
export const TURNED = 9;
export const TURNED_CENTROID = 10;
export const SPARE = 11;
export const TABLES = 12;
export const TO_CENTROID = 13;
export const WAITING = 14;
export const DOUBTFUL = 15;
export const BEST = 16;
export const EXPLAINED = 17;
export const CHOSEN = 18;

let regions: usize = 0;
export let dimension: usize = 0;
/** The bytes of a stored vector, a multiple of 16. */
export let stride: usize = 0;
export let lists: usize = 0;
export let nibbles: usize = 0;
export let nibbleWidth: usize = 0;
export let turnedBytes: usize = 0;
let blockBytes: usize = 0;

export function region(index: usize): usize {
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

export function sumOf(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** An entry of `LISTS` is the list's first vector and its first block. One more entry ends the last list. */
export function firstVectorOf(list: usize): usize {
  return <usize>load<u32>(region(LISTS) + (list << 3));
}

export function blockOf(list: usize, member: usize): usize {
  return region(BLOCKS) + (<usize>load<u32>(region(LISTS) + (list << 3), 4) + (member >> 5)) * blockBytes;
}

/** The place of a member's byte in each run. It is such that `scan` gets the sums in the members' order. */
export function laneOf(member: usize): usize {
  return (member & 16) | ((member & 7) << 1) | ((member >> 3) & 1);
}

export function biasOf(list: usize, member: usize): usize {
  return blockOf(list, member) + (nibbles << 4) + ((member & 31) << 2);
}
