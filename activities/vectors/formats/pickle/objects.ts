// What a pickle may name. Each is a stand-in that builds plain data: nothing of Python's is ever run.
import { decodeArray, NumArray, numberType } from '../numpy.ts';

/** An instance of a class that the caller allows, as its attributes. */
export class PickledObject {
  readonly type: string;
  state = new Map<unknown, unknown>();

  constructor(type: string) {
    this.type = type;
  }
}

class DataType {
  description: string;

  constructor(description: string) {
    this.description = description;
  }
}

type Maker = (args: unknown[]) => unknown;

function bytesOf(value: unknown): Uint8Array {
  // Python 2 keeps bytes in strings.
  if (typeof value === 'string') return Buffer.from(value, 'latin1');
  if (value instanceof Uint8Array) return value;
  throw new Error('it holds an array of objects, not of plain numbers');
}

function arrayOf(bytes: unknown, type: unknown, shape: unknown, fortran: boolean): NumArray {
  if (!(type instanceof DataType && Array.isArray(shape))) throw new Error('an array in it is damaged');
  return decodeArray(bytesOf(bytes), numberType(type.description), shape, fortran);
}

const inert: Maker = () => undefined;
const MAKERS: Record<string, Maker> = {
  'numpy.ndarray': inert,
  'numpy.dtype': ([code]) => new DataType(typeof code === 'string' ? code : ''),
  'numpy.core.multiarray._reconstruct': () => new NumArray(),
  'numpy.core.multiarray.scalar': ([type, bytes]) => arrayOf(bytes, type, [1], false).values[0],
  'numpy.core.numeric._frombuffer': ([bytes, type, shape, order]) => arrayOf(bytes, type, shape, order === 'F'),
  '_codecs.encode': ([text]) => bytesOf(text),
  'builtins.bytes': () => new Uint8Array(),
  'builtins.object': inert,
  'copyreg._reconstructor': ([type]) => call(type, []),
};

export function findMaker(module: string, name: string, classes: string[]): Maker {
  const full = `${module.replace('numpy._core', 'numpy.core').replace('__builtin__', 'builtins').replace('copy_reg', 'copyreg')}.${name}`;
  if (classes.includes(full)) return () => new PickledObject(full);
  if (Object.hasOwn(MAKERS, full)) return MAKERS[full];
  throw new Error(
    `it names ${full.slice(0, 80)}, which is not an allowed type. Pickles are read as data, and never run`,
  );
}

export function call(maker: unknown, args: unknown): unknown {
  if (typeof maker !== 'function' || !Array.isArray(args)) throw new Error('it calls something that is not a type');
  return maker(args);
}

export function setState(target: unknown, state: unknown): void {
  if (target instanceof PickledObject && state instanceof Map) target.state = state;
  else if (target instanceof DataType && Array.isArray(state))
    target.description = (state[1] === '>' ? '>' : '') + target.description;
  else if (target instanceof NumArray && Array.isArray(state))
    Object.assign(target, arrayOf(state[4], state[2], state[1], Boolean(state[3])));
  else throw new Error('it sets the state of something that has none');
}
