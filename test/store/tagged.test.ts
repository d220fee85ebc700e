import fc from 'fast-check';
import { expect, it } from 'vitest';
import { pack, unpack } from '../../lib/store/pack.ts';
import { decode, encode } from '../../lib/store/tagged.ts';

const carried = (value) => decode(JSON.parse(JSON.stringify(encode(value, { root: 'output' }))));

const values = (number) =>
  fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(number, fc.string({ unit: 'binary' }), fc.bigInt(), fc.date(), fc.constant(null), fc.boolean()),
      fc.oneof(
        fc.float32Array(),
        fc.bigInt64Array(),
        fc.uint8ClampedArray(),
        fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      ),
      fc.int16Array({ minLength: 2 }).map((array) => array.subarray(1)),
      fc.array(fc.option(tie('value'), { nil: undefined })),
      fc.array(tie('value')).map((items) => new Set(items)),
      fc.array(fc.tuple(tie('value'), tie('value'))).map((entries) => new Map(entries)),
      fc
        .array(fc.tuple(fc.constantFrom('a', 'value', '$headrace', '$array', '$number', '__proto__'), tie('value')))
        .map(Object.fromEntries),
    ),
  })).value;

it('carries any value through JSON as it was', () => {
  fc.assert(
    fc.property(values(fc.double()), (value) => void expect(carried(value)).toStrictEqual(value)),
    { seed: 1, numRuns: 300 },
  );
});

it('stores any value in an artifact as it was', () => {
  const numbers = fc.double().map((n) => n + 0);
  fc.assert(
    fc.property(values(numbers), (value) => void expect(unpack(pack(value))).toStrictEqual(value)),
    { seed: 2, numRuns: 300 },
  );
});

it("keeps an array's own properties, and tells of a subclass that arrives as its plain class", () => {
  class Counter extends Map {}
  const heard = [];
  const value = { rows: Object.assign([1], { columns: ['a'] }), counts: new Counter([['a', 1]]) };
  const arrived = decode(encode(value, { root: 'output', converted: (...conversion) => heard.push(conversion) }));
  expect([arrived.rows.columns, arrived.counts.get('a')]).toEqual([['a'], 1]);
  expect(heard).toEqual([['output.counts', 'Counter', 'a plain Map']]);
});

it('leaves plain JSON as it is', () => {
  const plain = { b: [1, 'two', null], a: { deep: true } };
  expect(JSON.stringify(encode({ ...plain, absent: undefined }, { root: 'output' }))).toBe(JSON.stringify(plain));
  expect(Buffer.from(pack(plain)).readUInt32LE(4)).toBe(1);
});

class Scaler {
  scale() {}
}
const circle = { next: {} };
circle.next.back = circle;

it.each([
  [{ rows: [0, { 'the fit': () => 1 }] }, 'output.rows[1]["the fit"] is a function'],
  [new Map([['a', Symbol('b')]]), 'output.a is a symbol'],
  [{ scaler: new Scaler() }, 'output.scaler is an instance of Scaler'],
  [[Promise.resolve()], 'output[0] is an instance of Promise'],
  [{ error: new RangeError('') }, 'output.error is an instance of RangeError'],
  [circle, 'output.next.back is a circular reference'],
])('refuses what cannot travel, with its path: %#', (value, message) => {
  expect(() => carried(value)).toThrow(message);
});
