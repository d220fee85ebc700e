import { PermanentError } from '../errors.ts';
import { decode, encode, TAG } from './tagged.ts';

// Layout: "HRPK", the container's version and the header's length (two uint32), a JSON header, then the typed arrays
// that the header points to. Everything is little-endian, and each array starts on a multiple of 8 bytes.
const MAGIC = 'HRPK';
/** The second is written only where the header holds tagged values, so that other values keep their digests. */
const [PLAIN, TAGGED] = [1, 2];
const PREFIX = 12;
const ARRAYS = { Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array };

type Slot = [type: keyof typeof ARRAYS, offset: number, length: number];

const align = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Serialises whatever can pass between steps, with typed arrays as raw bytes. Equal values give equal bytes. */
export function pack(value: unknown): Uint8Array {
  const arrays: { bytes: Uint8Array; offset: number }[] = [];
  let size = 0;
  const replace = (item: unknown): unknown => {
    if (typeof item === 'number') return Number.isFinite(item) ? item : { $number: String(item) };
    if (!ArrayBuffer.isView(item) || !(item.constructor.name in ARRAYS)) return undefined;
    const type = item.constructor.name as Slot[0];
    const slot: Slot = [type, size, item.byteLength / ARRAYS[type].BYTES_PER_ELEMENT];
    arrays.push({ bytes: new Uint8Array(item.buffer, item.byteOffset, item.byteLength), offset: size });
    size += align(item.byteLength);
    return { $array: slot };
  };
  const header = Buffer.from(JSON.stringify(encode(value, { root: 'artifact', replace })));
  const start = align(PREFIX + header.length);
  const packed = Buffer.alloc(start + size);
  packed.write(MAGIC);
  packed.writeUInt32LE(header.includes(`{"${TAG}":`) ? TAGGED : PLAIN, 4);
  packed.writeUInt32LE(header.length, 8);
  packed.set(header, PREFIX);
  for (const { bytes, offset } of arrays) packed.set(bytes, start + offset);
  return packed;
}

/** The arrays in the result are views of `bytes`, not copies. */
export function unpack(bytes: Uint8Array): unknown {
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const packed = Buffer.from(aligned.buffer, aligned.byteOffset, aligned.byteLength);
  const version = packed.length >= PREFIX && packed.toString('latin1', 0, 4) === MAGIC && packed.readUInt32LE(4);
  if (version !== PLAIN && version !== TAGGED)
    throw new PermanentError('This artifact is not in a container format that this release knows.');
  const end = PREFIX + packed.readUInt32LE(8);
  const revive = (_key: string, item: { $number?: string; $array?: Slot } | null): unknown => {
    if (item?.$number) return Number(item.$number);
    if (!item?.$array) return item;
    const [type, offset, length] = item.$array;
    return new ARRAYS[type](packed.buffer as ArrayBuffer, packed.byteOffset + align(end) + offset, length);
  };
  const value = JSON.parse(packed.toString('utf8', PREFIX, end), revive);
  return version === TAGGED ? decode(value) : value;
}
