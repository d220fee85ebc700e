import fc from 'fast-check';
import { expect, it } from 'vitest';
import { judge } from '../../lib/registry/gate.ts';
import { digestValue } from '../../lib/store/digest.ts';
import { defineFormat, stamp, unstamp } from '../../lib/store/format.ts';
import { pack, unpack } from '../../lib/store/pack.ts';

it('unpacks what was packed, at any alignment', () => {
  const value = fc.record({
    text: fc.string({ unit: 'grapheme' }),
    number: fc.double().map((n) => n + 0),
    arrays: fc.array(fc.oneof(fc.uint8Array(), fc.int16Array(), fc.float32Array(), fc.float64Array())),
  });
  fc.assert(
    fc.property(value, fc.nat(7), (original, shift) => {
      expect(unpack(Buffer.concat([Buffer.alloc(shift), pack(original)]).subarray(shift))).toEqual(original);
    }),
    { seed: 1 },
  );
});

it('migrates an older format step by step, and refuses a newer one', () => {
  const third = defineFormat('thing', 3, { 1: (n) => [n], 2: (list) => ({ list }) });
  expect(unstamp(third, stamp(defineFormat('thing', 1), 7))).toEqual({ list: [7] });
  expect(() => unstamp(third, stamp(defineFormat('thing', 4), 7))).toThrow('from a later release');
  expect(() => unstamp(third, stamp(defineFormat('other', 3), 7))).toThrow('Expected a thing');
});

it('digests a value whatever the order of its keys, but not of its items', () => {
  expect(digestValue({ a: 1, b: { c: [1, 2], d: 3 } })).toBe(digestValue({ b: { d: 3, c: [1, 2] }, a: 1 }));
  expect(digestValue([1, 2])).not.toBe(digestValue([2, 1]));
});

it.each([
  ['lower', 1, undefined, true],
  ['lower', 2, undefined, false],
  ['higher', 3, undefined, true],
  ['lower', 1, { candidate: 1, current: 1 }, true],
  ['lower', 1, { candidate: 1.1, current: 1 }, false],
  ['higher', 3, { candidate: 1.1, current: 1 }, true],
  ['lower', 1, { incomparable: 'it differs' }, true],
])(
  'the gate, where %s is better, with %d against a baseline of 2 and the rival %j, passes: %s',
  (better, score, comparison, passed) => {
    const scores = {
      metrics: { tree: { m: score }, baseline: { m: 2 } },
      best: 'tree',
      measure: { name: 'm', better },
    };
    expect(judge(scores, comparison && { version: 1, comparison }).passed).toBe(passed);
  },
);

it('the gate refuses a model that loses to one that it must not lose to, and passes that one itself', () => {
  const metrics = { tree: { m: 1.5 }, line: { m: 1.4 }, baseline: { m: 2 } };
  const scores = { metrics, measure: { name: 'm', better: 'lower' }, mustNotLoseTo: ['line'] };
  expect(judge({ ...scores, best: 'tree' })).toEqual({
    passed: false,
    reason: 'tree loses to line (m 1.5 against 1.4)',
  });
  expect(judge({ ...scores, best: 'line' }).passed).toBe(true);
});
