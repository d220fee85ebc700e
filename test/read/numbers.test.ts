import fc from 'fast-check';
import { expect, test } from 'vitest';
import { many, numbers, refusal, tableOf, withTable } from './files.ts';

test('what is not a finite number is NULL', async () => {
  const bad = ['', 'NA', 'nan', '-inf', '1e999', '1.2.3', '12 abc'];
  expect(await numbers(tableOf([' +1.5 ', '−２', '1e3', ...bad]))).toEqual([1.5, -2, 1000, ...bad.map(() => null)]);
});

test('one telling cell settles the decimal mark, however late', async () => {
  expect((await numbers(tableOf([...many('1.234'), '2,5'])))[0]).toBe(1234);
  expect((await numbers(tableOf([...many('1,234'), '2.5'])))[0]).toBe(1234);
  expect((await numbers(tableOf([...many('7'), '1,234', '2,5']))).slice(-2)).toEqual([1.234, 2.5]);
});

test('another column can settle the decimal mark', async () => {
  expect(await numbers('x;y\n40,769;-73,9549\n')).toEqual([40.769]);
});

test('a comma that nothing settles is refused', async () => {
  expect(await refusal(numbers(tableOf(['7', '1,234'])))).toMatch(/line 3: "1,234".*1.234 or 1234/);
});

test('queries bind numbers of any size, and return plain numbers', async () => {
  const result = await withTable(tableOf(['1', '2']), (table) =>
    table.query('SELECT count(*) AS n, sum(2) AS s, $big AS big, $west AS west FROM rows', {
      big: 2 ** 40,
      west: -74.5,
    }),
  );
  expect(result).toEqual({ n: [2], s: [4], big: [2 ** 40], west: [-74.5] });
});

test('numbers come back from the spelling of any locale', async () => {
  const locale = fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'sv-SE', 'de-CH', 'en-IN');
  const hundredths = fc.array(fc.integer({ min: -1e9, max: 1e9 }), { maxLength: 30 });
  await fc.assert(
    fc.asyncProperty(hundredths, locale, fc.boolean(), async (drawn, name, useGrouping) => {
      const values = [1234, ...drawn.map((value) => value / 100), 0.5];
      const format = new Intl.NumberFormat(name, { useGrouping });
      expect(await numbers(tableOf(values.map((value) => format.format(value))))).toEqual(values);
    }),
    { seed: 1, numRuns: 30 },
  );
}, 60_000);
