// Values that JSON would mangle, written as JSON: `{ "$headrace": "Date", "value": "2025-03-01T00:00:00.000Z" }`.
// Plain JSON stays as it is, so the Temporal UI can show it. Workflows run this too, so it uses nothing of Node's.
import base64 from 'base64-js';
import { PermanentError } from '../errors.ts';

export const TAG = '$headrace';

/** JSON that `decode` turns back into the value that it was made from. */
export type Encoded = unknown;

export type Conversion = [path: string, className: string, arrivesAs: string];

export interface EncodeOptions {
  /** What messages call the value, such as `output`. */
  root: string;
  /** Hears of each object that arrives as something else, such as what its `toJSON()` gives. */
  converted?(...conversion: Conversion): void;
  /** Takes typed arrays over, for a format that keeps their bytes elsewhere. Undefined leaves one to `encode`. */
  replace?(value: unknown): unknown;
}

const VIEWS = {
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
  DataView,
};

/** A workflow has no `Buffer`. It sees these as `Uint8Array`s, and they are buffers again in the next step. */
const buffers = new WeakSet<object>();

const tagged = (type: string, value?: unknown): Encoded => ({ [TAG]: type, value });

/** By name, since a workflow's sandbox has classes of its own. */
const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

/** Refuses what cannot travel, with the path to it. A property that is `undefined` is left out. */
export function encode(value: unknown, { root, converted, replace }: EncodeOptions): Encoded {
  const path: (string | number)[] = [];
  const ancestors = new Set<object>();

  const refuse = (what: string): never => {
    throw new PermanentError(`${describePath(root, path)} is ${what}, which cannot be stored or sent to a step.`);
  };
  const below = (key: string | number, item: unknown): Encoded => {
    path.push(key);
    const encoded = visit(item);
    path.pop();
    return encoded;
  };

  function visit(item: unknown): Encoded {
    if (item === null || typeof item === 'string' || typeof item === 'boolean') return item;
    const replaced = replace?.(item);
    if (replaced !== undefined) return replaced;
    if (typeof item === 'number') {
      if (Object.is(item, -0)) return tagged('number', '-0');
      return Number.isFinite(item) ? item : tagged('number', String(item));
    }
    if (item === undefined) return tagged('undefined');
    if (typeof item === 'bigint') return tagged('bigint', String(item));
    if (typeof item !== 'object') return refuse(`a ${typeof item}`);
    if (ancestors.has(item)) return refuse('a circular reference');
    ancestors.add(item);
    const encoded = visitObject(item);
    ancestors.delete(item);
    return encoded;
  }

  function visitObject(item: object): Encoded {
    const [kind, className] = [kindOf(item), item.constructor?.name || kindOf(item)];
    const isSubclass = kind !== className && ['Array', 'Map', 'Set', 'Date'].includes(kind);
    if (isSubclass) converted?.(describePath(root, path), className, `a plain ${kind}`);
    if (Array.isArray(item)) return visitArray(item);
    if (kind === 'Date') return tagged(kind, (item as Date).toJSON());
    if (kind === 'Set') return tagged(kind, visitObject([...(item as Set<unknown>)]));
    if (kind === 'Map') {
      const entries = [...(item as Map<unknown, unknown>)].map(([key, member], index) => [
        below(`keys()[${index}]`, key),
        below(typeof key === 'string' ? key : index, member),
      ]);
      return tagged(kind, entries);
    }
    if (kind === 'ArrayBuffer') return tagged(kind, base64.fromByteArray(new Uint8Array(item as ArrayBuffer)));
    if (ArrayBuffer.isView(item) && kind in VIEWS) {
      const isBuffer = buffers.has(item) || globalThis.Buffer?.isBuffer(item);
      const bytes = new Uint8Array(item.buffer, item.byteOffset, item.byteLength);
      return tagged(isBuffer ? 'Buffer' : kind, base64.fromByteArray(bytes));
    }
    if ('toJSON' in item && typeof item.toJSON === 'function') {
      converted?.(describePath(root, path), className, 'what its toJSON() gives');
      return visit(item.toJSON());
    }
    if (kind !== 'Object' || hasMethods(item)) return refuse(`an instance of ${className}`);
    const entries = Object.entries(item).filter(([, member]) => member !== undefined);
    const encoded = entries.map(([key, member]) => [key, below(key, member)]);
    // A user's own key may look like a tag: this one, or a container's.
    const isAmbiguous = [TAG, '$array', '$number'].some((key) => Object.hasOwn(item, key));
    return isAmbiguous ? tagged('Object', encoded) : Object.fromEntries(encoded);
  }

  /** Some libraries give arrays properties, such as a table's `columns`. */
  function visitArray(array: unknown[]): Encoded {
    const members = Array.from(array, (member, index) => below(index, member));
    const keys = Object.keys(array);
    const named = keys.slice(keys.findLastIndex((key) => /^\d+$/.test(key)) + 1);
    if (named.length === 0) return members;
    return tagged('Array', [members, visit(Object.fromEntries(named.map((key) => [key, Reflect.get(array, key)])))]);
  }

  return visit(value);
}

/** Whether its class has methods or getters, which would be lost. */
function hasMethods(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return false;
  return Reflect.ownKeys(prototype).some((key) => key !== 'constructor') || hasMethods(prototype);
}

function describePath(root: string, path: (string | number)[]): string {
  const isName = (key: string | number): boolean => /^([a-z_$][\w$]*|keys\(\)\[\d+\])$/i.test(String(key));
  return root + path.map((key) => (isName(key) ? `.${key}` : `[${JSON.stringify(key)}]`)).join('');
}

export function decode<T = unknown>(encoded: Encoded): T {
  if (typeof encoded !== 'object' || encoded === null || ArrayBuffer.isView(encoded)) return encoded as T;
  if (Array.isArray(encoded)) return encoded.map(decode) as T;
  if (TAG in encoded) return revive(String(encoded[TAG]), (encoded as { value?: never }).value as never) as T;
  return Object.fromEntries(Object.entries(encoded).map(([key, member]) => [key, decode(member)])) as T;
}

function revive(type: string, value: string & [string, unknown][]): unknown {
  switch (type) {
    case 'undefined':
      return undefined;
    case 'number':
      return Number(value);
    case 'bigint':
      return BigInt(value);
    case 'Date':
      return new Date(value ?? Number.NaN);
    case 'Array':
      return Object.assign(...decode<[unknown[], object]>(value));
    case 'Set':
      return new Set(decode<unknown[]>(value));
    case 'Map':
      return new Map(decode<[unknown, unknown][]>(value));
    case 'Object':
      return Object.fromEntries(decode<[string, unknown][]>(value));
    case 'ArrayBuffer':
      return base64.toByteArray(value).buffer;
    case 'Buffer': {
      const bytes = globalThis.Buffer?.from(value, 'base64') ?? base64.toByteArray(value);
      buffers.add(bytes);
      return bytes;
    }
  }
  if (!Object.hasOwn(VIEWS, type))
    throw new PermanentError(`A stored ${type} is from a later release. Upgrade to open it.`);
  const View: new (bytes: ArrayBuffer) => unknown = VIEWS[type as keyof typeof VIEWS];
  return new View(base64.toByteArray(value).buffer as ArrayBuffer);
}

/** The warning for `converted`. Indexes are left out, so that a thousand rows give one warning. */
export function describeConversion(step: string, ...[path, className, arrivesAs]: Conversion): string {
  return `Step ${step}: ${path.replace(/\[\d+\]/g, '[…]')} is an instance of ${className}, and arrives as ${arrivesAs}.`;
}
