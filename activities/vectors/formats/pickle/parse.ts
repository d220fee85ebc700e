import { call, findMaker, setState } from './objects.ts';

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', a: '\x07', b: '\b', f: '\f', v: '\v' };
/** An array's bytes can be named again and again, so the number of arrays that they may make is bounded. */
const MOST_BUILT_BYTES_EACH = 64;

/**
 * Reads a pickle of protocol 0 to 5 as data: numbers, text, lists (tuples too), Maps, NumPy arrays, and instances of
 * `classes`. It throws a plain Error with the cause.
 */
export function parsePickle(bytes: Buffer, classes: string[] = []): unknown {
  const machine = new Machine(bytes, classes);
  for (let code = machine.number(1); code !== 0x2e; code = machine.number(1)) {
    const operation = OPERATIONS[String.fromCharCode(code)];
    if (!operation) throw new Error(`it has an instruction, 0x${code.toString(16)}, that no pickle of arrays needs`);
    operation(machine);
  }
  return machine.pop();
}

class Machine {
  readonly stack: unknown[] = [];
  readonly marks: number[] = [];
  readonly memo = new Map<number, unknown>();
  readonly classes: string[];
  private readonly bytes: Buffer;
  private at = 0;
  private built = 0;

  constructor(bytes: Buffer, classes: string[]) {
    [this.bytes, this.classes] = [bytes, classes];
  }

  take(length: number): Buffer {
    if (length < 0 || this.at + length > this.bytes.length) throw new Error('it is cut short');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  number(length: number): number {
    return this.take(length).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  line(): string {
    const text = this.take(this.bytes.indexOf(10, this.at) - this.at).toString('latin1');
    this.at++;
    return text.replace(/\r$/, '');
  }

  push(value: unknown): void {
    this.stack.push(value);
  }

  pop(): unknown {
    return this.popMany(1)[0];
  }

  /** Default: down to the last mark. */
  popMany(count = this.stack.length - (this.marks.pop() ?? Number.POSITIVE_INFINITY)): unknown[] {
    if (count < 0 || count > this.stack.length) throw new Error('it is damaged');
    return this.stack.splice(this.stack.length - count);
  }

  top(): unknown {
    return this.stack.at(-1);
  }

  append(items: unknown[]): void {
    const list = this.top();
    if (!Array.isArray(list)) throw new Error('it is damaged');
    for (const item of items) list.push(item);
  }

  setItems(items: unknown[], map = this.top()): unknown {
    if (!(map instanceof Map)) throw new Error('it is damaged');
    for (let at = 0; at < items.length; at += 2) map.set(items[at], items[at + 1]);
    return map;
  }

  /** Counts the bytes that arguments hold, before something is built of them. */
  spend<T>(args: T): T {
    for (const item of Array.isArray(args) ? args : [])
      this.built += 1 + (typeof item === 'string' || item instanceof Uint8Array ? item.length : 0);
    if (this.built > MOST_BUILT_BYTES_EACH * this.bytes.length) throw new Error('it unpacks to far more than its size');
    return args;
  }
}

const unescapeBytes = (text: string): string =>
  text
    .slice(1, -1)
    .replace(/\\(x[0-9a-f]{2}|[0-7]{1,3}|.)/gis, (_, code: string) =>
      /^[x0-7]/.test(code)
        ? String.fromCharCode(code[0] === 'x' ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8))
        : (ESCAPES[code] ?? code),
    );
const unescapeText = (text: string): string =>
  text.replace(/\\u([0-9a-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
const float = (text: string): number => Number(text.replace(/^(-?)inf$/, '$1Infinity'));
const signed = (bytes: Buffer): number =>
  bytes.reduceRight((value, byte) => value * 256 + byte, bytes[bytes.length - 1] > 127 ? -1 : 0);

const value =
  (read: (machine: Machine) => unknown) =>
  (machine: Machine): void =>
    machine.push(read(machine));
const sized = (size: number, encoding?: BufferEncoding): Operation =>
  value((machine) => {
    const bytes = machine.take(machine.number(size));
    return encoding ? bytes.toString(encoding) : bytes;
  });
const construct = value((machine) => {
  const [maker, args] = machine.popMany(2);
  return call(maker, machine.spend(args));
});

type Operation = (machine: Machine) => unknown;

/** By their codes in Python's `pickletools`. */
const OPERATIONS: Record<string, Operation | undefined> = {
  '\x80': (m) => m.take(1),
  '\x95': (m) => m.take(8),
  '\x98': () => undefined,
  '(': (m) => m.marks.push(m.stack.length),
  N: value(() => null),
  '\x88': value(() => true),
  '\x89': value(() => false),
  I: value((m) => Number(m.line())),
  L: value((m) => Number.parseInt(m.line(), 10)),
  F: value((m) => float(m.line())),
  G: value((m) => m.take(8).readDoubleBE()),
  J: value((m) => signed(m.take(4))),
  K: value((m) => m.number(1)),
  M: value((m) => m.number(2)),
  '\x8a': value((m) => signed(m.take(m.number(1)))),
  S: value((m) => unescapeBytes(m.line())),
  V: value((m) => unescapeText(m.line())),
  U: sized(1, 'latin1'),
  T: sized(4, 'latin1'),
  '\x8c': sized(1, 'utf8'),
  X: sized(4, 'utf8'),
  C: sized(1),
  B: sized(4),
  '\x8e': sized(8),
  '\x96': sized(8),
  ')': value(() => []),
  ']': value(() => []),
  '}': value(() => new Map()),
  t: value((m) => m.popMany()),
  l: value((m) => m.popMany()),
  d: value((m) => m.setItems(m.popMany(), new Map())),
  '\x85': value((m) => m.popMany(1)),
  '\x86': value((m) => m.popMany(2)),
  '\x87': value((m) => m.popMany(3)),
  a: (m) => m.append(m.popMany(1)),
  e: (m) => m.append(m.popMany()),
  s: (m) => m.setItems(m.popMany(2)),
  u: (m) => m.setItems(m.popMany()),
  p: (m) => m.memo.set(Number(m.line()), m.top()),
  q: (m) => m.memo.set(m.number(1), m.top()),
  r: (m) => m.memo.set(m.number(4), m.top()),
  '\x94': (m) => m.memo.set(m.memo.size, m.top()),
  g: value((m) => m.memo.get(Number(m.line()))),
  h: value((m) => m.memo.get(m.number(1))),
  j: value((m) => m.memo.get(m.number(4))),
  c: value((m) => findMaker(m.line(), m.line(), m.classes)),
  '\x93': value((m) => {
    const [module, name] = m.popMany(2).map((part) => (typeof part === 'string' ? part : ''));
    return findMaker(module, name, m.classes);
  }),
  R: construct,
  '\x81': construct,
  b(m) {
    const state = m.spend(m.pop());
    setState(m.top(), state);
  },
};
