import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withTable } from './files.ts';

const DATA = join(import.meta.dirname, '../../../shared/data');
const TIMES = ['Date/Time', 'lpep_pickup_datetime', 'Datum'];
const present = existsSync(DATA);
if (!present) console.warn('Skipping the tests on published files: ../shared/data is absent.');

/** Rows with a readable time in all files of a folder. */
async function timedRows(folder: string): Promise<number> {
  let total = 0;
  for (const name of readdirSync(join(DATA, folder))) {
    const { rows } = await withTable(
      { name, path: join(DATA, folder, name) },
      async (table) => {
        const clock = table.find({ what: 'clock', names: ['Tid (UTC)'] });
        const time = await table.time(table.require({ what: 'time', names: TIMES }), { clock });
        return table.query<{ rows: number }>(`SELECT count(${time}) AS rows FROM rows WHERE NOT ${table.overflows}`);
      },
      { expect: TIMES },
    );
    total += rows[0] ?? 0;
  }
  return total;
}

describe.skipIf(!present)('published files', () => {
  test.each([
    ['taxi/uber-2014', 1_880_795],
    ['taxi/green-2020-2021-spark', 976_101],
    ['temperature/smhi-metobs', 587_674],
  ])('every row of %s is read', async (folder, rows) => expect(await timedRows(folder)).toBe(rows), 120_000);
});
