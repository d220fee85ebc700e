import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseResult } from '../../lib/read/results.ts';

const columnOf = (cells) =>
  parseResult(['id,value', ...cells.map((cell) => `a,${cell}`)].join('\n')).map(({ value }) => value);

it.each(['01234', '12E3', '0x10', '9007199254740993', 'A7'])('keeps a column with %s as text', (code) => {
  expect(columnOf([code, '12', ''])).toEqual([code, '12', null]);
});

it('reads back every number, in the spellings that programs write', () => {
  expect(columnOf(['1.50', '.5', '1E-05', '2.5e3', '-0.25', 'NaN', ''])).toEqual([
    1.5,
    0.5,
    1e-5,
    2500,
    -0.25,
    'NaN',
    null,
  ]);
  const numbers = fc.array(
    fc.double({ noNaN: true }).map((value) => value || 0),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(numbers, (values) => void expect(columnOf(values)).toEqual(values)),
    { seed: 1 },
  );
});
