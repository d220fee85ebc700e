import { InputError } from 'headrace/pipeline';

/** A NumPy array of numbers, in row-major order. */
export class NumArray {
  shape: number[];
  values: Float64Array;

  constructor(shape: number[] = [0], values: Float64Array = new Float64Array()) {
    [this.shape, this.values] = [shape, values];
  }
}

export interface NumberType {
  bytes: number;
  read(view: DataView, at: number): number;
}

const READERS: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  b1: (view, at) => view.getUint8(at),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
};

/** From a description such as `<f4`. */
export function numberType(description: string): NumberType {
  const code = description.replace(/^[<>|=]/, '');
  if (!Object.hasOwn(READERS, code))
    throw new Error(`it holds an array of the type ${description.slice(0, 20)}, not of plain numbers`);
  const [read, little] = [READERS[code], !description.startsWith('>')];
  return { bytes: Number(code[1]), read: (view, at) => read(view, at, little) };
}

export function decodeArray(bytes: Uint8Array, type: NumberType, shape: number[], fortran: boolean): NumArray {
  const count = shape.reduce((a, b) => a * b, 1);
  if (!shape.every((size) => Number.isInteger(size) && size >= 0) || count * type.bytes !== bytes.length)
    throw new Error("an array's bytes do not fit its shape");
  const [view, values] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), new Float64Array(count)];
  for (let at = 0; at < count; at++) values[fortran ? rowMajor(at, shape) : at] = type.read(view, at * type.bytes);
  return new NumArray(shape, values);
}

function rowMajor(columnMajor: number, shape: number[]): number {
  let [left, at] = [columnMajor, 0];
  for (const size of shape) [at, left] = [at * size + (left % size), Math.floor(left / size)];
  return at;
}

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31
      ? fraction
        ? Number.NaN
        : Number.POSITIVE_INFINITY
      : exponent
        ? (1 + fraction) * 2 ** (exponent - 15)
        : fraction * 2 ** -14;
  return bits >> 15 ? -size : size;
}

export const NPY_MAGIC = '\x93NUMPY';

/** From the first bytes of a `.npy` file. `start` is where its values begin. */
export function readNpyHeader(
  bytes: Buffer,
  file: string,
): { type: NumberType; shape: number[]; fortran: boolean; start: number } {
  const first = bytes[6] === 1 ? 10 : 12;
  const start = bytes.length < first ? 0 : first + (first === 10 ? bytes.readUInt16LE(8) : bytes.readUInt32LE(8));
  const text = bytes.toString('latin1', first, start);
  const [description, shape] = [/'descr': *'([^']*)'/.exec(text)?.[1], /'shape': *\(([\d, L]*)\)/.exec(text)?.[1]];
  try {
    if (description === undefined || shape === undefined)
      throw new Error('its header is damaged, or describes records');
    return {
      type: numberType(description),
      shape: (shape.match(/\d+/g) ?? []).map(Number),
      fortran: /'fortran_order': *True/.test(text),
      start,
    };
  } catch (error) {
    throw new InputError(`${(error as Error).message}. Save a plain array with numpy.save.`, { file });
  }
}
