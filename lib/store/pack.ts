import { PermanentError } from '../errors.ts';

// Layout: "HRPK", the container's version and the header's length (two uint32), a JSON header, then the typed arrays
// that the header points to. Everything is little-endian, and each array starts on a multiple of 8 bytes.
const MAGIC = 'HRPK';
const VERSION = 1;
const PREFIX = 12;
const ARRAYS = { Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array };

type Slot = [type: keyof typeof ARRAYS, offset: number, length: number];

const align = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Serialises plain data that may hold typed arrays, NaN and infinities. Equal values give equal bytes. */
export function pack(value: unknown): Uint8Array {
  const arrays: { bytes: Uint8Array; offset: number }[] = [];
  let size = 0;
  const header = Buffer.from(
    JSON.stringify(value, (_, item: unknown) => {
      if (typeof item === 'number' && !Number.isFinite(item)) return { $number: String(item) };
      if (!ArrayBuffer.isView(item)) return item;
      const type = item.constructor.name as Slot[0];
      if (!(type in ARRAYS)) throw new PermanentError(`A ${type} cannot be stored in an artifact.`);
      const slot: Slot = [type, size, item.byteLength / ARRAYS[type].BYTES_PER_ELEMENT];
      arrays.push({ bytes: new Uint8Array(item.buffer, item.byteOffset, item.byteLength), offset: size });
      size += align(item.byteLength);
      return { $array: slot };
    }),
  );
  const start = align(PREFIX + header.length);
  const packed = Buffer.alloc(start + size);
  packed.write(MAGIC);
  packed.writeUInt32LE(VERSION, 4);
  packed.writeUInt32LE(header.length, 8);
  packed.set(header, PREFIX);
  for (const { bytes, offset } of arrays) packed.set(bytes, start + offset);
  return packed;
}

/** The arrays in the result are views of `bytes`, not copies. */
export function unpack(bytes: Uint8Array): unknown {
  const aligned = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  const packed = Buffer.from(aligned.buffer, aligned.byteOffset, aligned.byteLength);
  if (packed.length < PREFIX || packed.toString('latin1', 0, 4) !== MAGIC || packed.readUInt32LE(4) !== VERSION) {
    throw new PermanentError('This artifact is not in a container format that this release knows.');
  }
  const end = PREFIX + packed.readUInt32LE(8);
  return JSON.parse(packed.toString('utf8', PREFIX, end), (_, item: { $number?: string; $array?: Slot } | null) => {
    if (item?.$number) return Number(item.$number);
    if (!item?.$array) return item;
    const [type, offset, length] = item.$array;
    return new ARRAYS[type](packed.buffer as ArrayBuffer, packed.byteOffset + align(end) + offset, length);
  });
}
