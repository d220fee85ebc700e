import fc from 'fast-check';
import { expect, test } from 'vitest';
import { column, many, refusal, select, tableOf, times, withTable } from './files.ts';

const AFTERNOON = '2014-04-13 15:30:00';
const SPELLINGS = [
  ...['2014-04-13T15:30:00', '2014-04-13T15:30:00.000Z', '2014-04-13 15:30:00-04:00', '2014/4/13 15:30'],
  ...['4/13/2014 3:30:00 PM', '4/13/14 15:30', '13/04/2014 15:30', '13.04.14 15.30', '13-04-2014 15:30:00'],
  ...['20140413153000', '20140413T1530', '13-Apr-14 3:30 p.m.', 'Sunday, April 13, 2014 at 3:30 PM'],
  ...['13APR2014:15:30:00', '1397403000', '1397403000000', '41742.6458333', '41742,6458333'],
];

test.each(SPELLINGS)('reads %s', async (cell) => expect(await times(tableOf([cell]))).toEqual([AFTERNOON]));

test('a column may mix spellings', async () => {
  const mixed = SPELLINGS.filter((cell) => !/^13[-/.]\d/.test(cell));
  expect(await times(tableOf(mixed))).toEqual(mixed.map(() => AFTERNOON));
});

test('midnight has three spellings', async () => {
  const midnights = ['2014-04-12 24:00', '2014-04-13 12:00 AM', '20140413'];
  expect(await times(tableOf(midnights))).toEqual(midnights.map(() => '2014-04-13 00:00:00'));
});

test('impossible times are NULL', async () => {
  const bad = ['', 'NA', 'infinity', 'epoch', '2014-02-30 01:00:00', '2014-04-13 25:00:00', '0', '31/31/2014'];
  expect(await times(tableOf([AFTERNOON, ...bad]))).toEqual([AFTERNOON, ...bad.map(() => null)]);
});

test('the last row of a file can settle day and month', async () => {
  expect((await times(tableOf([...many('1/2/2014'), '13/2/2014'])))[0]).toBe('2014-02-01 00:00:00');
  expect((await times(tableOf([...many(AFTERNOON), '1/2/2014', '1/13/2014']))).at(-2)).toBe('2014-01-02 00:00:00');
});

test('dates that stay ambiguous need --date-order', async () => {
  expect(await refusal(times(tableOf([AFTERNOON, '01/02/03'])))).toMatch(/line 3: .*"01\/02\/03".*--date-order/);
  expect(await refusal(times(tableOf(['14-04-01'])))).toMatch(/--date-order/);
  const days = { dmy: '2003-02-01', mdy: '2003-01-02', ymd: '2001-02-03' };
  for (const dateOrder of ['dmy', 'mdy', 'ymd'] as const) {
    expect(await times(tableOf(['01/02/03']), { dateOrder })).toEqual([`${days[dateOrder]} 00:00:00`]);
  }
});

test('dates with points have the day first', async () => {
  expect(await times(tableOf(['01.02.2014']))).toEqual(['2014-02-01 00:00:00']);
});

test('both orders in one column are refused, unless one is chosen', async () => {
  const text = tableOf(['4/13/2014', '13/4/2014']);
  expect(await refusal(times(text))).toMatch(/line 3: .*day first.*--date-order/);
  expect(await times(text, { dateOrder: 'mdy' })).toEqual(['2014-04-13 00:00:00', null]);
});

test('a column can take its order from another', async () => {
  const read = await withTable('from,to\n31/1/2014,1/2/2014\n', async (table) =>
    select(table, await table.time(column(table, 'to'), { like: column(table, 'from') })),
  );
  expect(read).toEqual(['2014-02-01 00:00:00']);
});

test('the time of day can stand in its own column', async () => {
  const text = 'day,clock\n2014-04-13,15:30:00\n4/13/2014,3:30 PM\n2014-04-13 00:00,1530\n2014-04-13,\n';
  const read = await withTable(text, async (table) =>
    select(table, await table.time(column(table, 'day'), { clock: column(table, 'clock') })),
  );
  expect(read).toEqual([AFTERNOON, AFTERNOON, AFTERNOON, null]);
});

test('only instants are moved to the time zone', async () => {
  const text = tableOf(['2021-03-14 02:30:00', '2021-03-14T06:59:00Z', '2021-03-14T08:00:00+01:00', '1397403000']);
  expect(await times(text, { timeZone: 'America/New_York' })).toEqual([
    '2021-03-14 02:30:00',
    '2021-03-14 01:59:00',
    '2021-03-14 03:00:00',
    '2014-04-13 11:30:00',
  ]);
});

test('times come back from the spelling of any locale', async () => {
  const seconds = fc.array(fc.integer({ min: 0, max: 2e9 }), { maxLength: 30 });
  const locale = fc.constantFrom('en-US', 'en-GB', 'de-DE', 'fr-FR', 'sv-SE', 'ja-JP', 'en-AU');
  const dateStyle = fc.constantFrom('short' as const, 'medium' as const, 'full' as const);
  await fc.assert(
    fc.asyncProperty(seconds, locale, dateStyle, async (drawn, name, style) => {
      const dates = [...drawn, 1397403000].map((value) => new Date(value * 1000));
      const options = { dateStyle: name.startsWith('en') ? style : 'short', timeStyle: 'medium' } as const;
      const written = dates.map((date) => date.toLocaleString(name, { ...options, timeZone: 'UTC' }));
      expect(await times(tableOf(written))).toEqual(
        dates.map((date) => date.toISOString().slice(0, 19).replace('T', ' ')),
      );
    }),
    { seed: 1, numRuns: 40 },
  );
}, 60_000);
