// AssemblyScript: rotates the vectors' residuals, and rounds them to codes.
import {
  biasOf,
  blockOf,
  CENTRE,
  firstVectorOf,
  laneOf,
  nibbleWidth,
  QUERY,
  region,
  SHUFFLES,
  SPARE,
  stride,
  sumOf,
  TURNED,
  TURNED_CENTROID,
  turnedBytes,
  VECTORS,
} from './layout.as';

const ROUNDS: usize = 4;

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
export function turn(point: usize, origin: usize, out: usize): void {
  const spare = region(SPARE);
  for (let at: usize = 0; at < turnedBytes; at += 16)
    v128.store(out + at, at < stride ? f32x4.sub(v128.load(point + at), v128.load(origin + at)) : f32x4.splat(0));
  for (let round: usize = 0; round < ROUNDS; round += 2) {
    mix(out, region(SHUFFLES) + 2 * round * turnedBytes, spare);
    mix(spare, region(SHUFFLES) + 2 * (round + 1) * turnedBytes, out);
  }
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
