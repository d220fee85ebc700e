import { readTables } from '../../../lib/read/table.ts';
import type { LocalFile, ReadContext } from '../../../lib/read/unpack.ts';
import type { Collector } from './collector.ts';
import { type ColumnFlags, columnSpecs } from './names.ts';

const NUMBER = /^(FLOAT|DOUBLE|DECIMAL.*?|U?(TINY|SMALL|BIG)?INT(EGER)?)/;
const PAGE_ROWS = 4096;

/** The vector is a column of lists, or else all the numeric columns but the id. */
export async function readParquet(
  file: LocalFile,
  flags: ColumnFlags,
  context: ReadContext,
  collector: Collector,
): Promise<void> {
  const specs = columnSpecs(flags);
  await readTables(file, context, {}, async (table) => {
    const id = table.find(specs.id) ?? table.columns.find(({ type }) => type === 'VARCHAR');
    const numeric = table.columns.filter(
      (column) => column !== id && NUMBER.test(column.type) && !column.name.startsWith('__'),
    );
    const lists = numeric.filter(({ type }) => type.endsWith(']'));
    const named =
      flags.vectorColumn || lists.length > 1 || numeric.length === 0 ? table.require(specs.vector) : lists[0];
    const vector = named ? `try_cast(${named.id} AS DOUBLE[])` : `[${numeric.map((column) => `${column.id}::DOUBLE`)}]`;
    await table.query(
      `CREATE TABLE staged AS SELECT ${id ? table.text(id) : 'NULL'} AS id, ${vector} AS vector FROM rows`,
    );
    for (let [from, rows] = [0, PAGE_ROWS]; rows === PAGE_ROWS; from += PAGE_ROWS) {
      const page = await table.query<{ id: string | null; vector: (number | null)[] | null }>(
        'SELECT * FROM staged WHERE rowid >= $from AND rowid < $to ORDER BY rowid',
        { from, to: from + PAGE_ROWS },
      );
      rows = page.id.length;
      for (const [row, values] of page.vector.entries())
        if (
          collector.add(
            (values ?? []).map((value) => value ?? Number.NaN),
            page.id[row] ?? '',
          )
        )
          await collector.flush();
    }
  });
}
