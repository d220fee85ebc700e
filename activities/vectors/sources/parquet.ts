import { readTables } from 'headrace/pipeline';
import type { LocalFile, ReadContext } from 'headrace/read';
import type { Collector } from './collector.ts';
import { itemsOf, readList } from './lists.ts';
import { type ColumnFlags, columnSpecs, isNotData } from './names.ts';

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
    const printed = table.columns.filter((column) =>
      table
        .sample(column)
        .slice(0, 5)
        .some((cell) => /[[({]/.test(cell) && itemsOf(cell)),
    );
    const id =
      table.find(specs.id) ?? table.columns.find((column) => column.type === 'VARCHAR' && !printed.includes(column));
    const numeric = table.columns.filter(
      (column) =>
        column !== id &&
        NUMBER.test(column.type) &&
        !column.name.startsWith('__') &&
        !(/INT(EGER)?$/.test(column.type) && isNotData(column.name)),
    );
    const lists = numeric.filter(({ type }) => type.endsWith(']'));
    if (lists.length === 0) lists.push(...printed);
    const named =
      flags.vectorColumn || lists.length > 1 || numeric.length + lists.length === 0
        ? table.require(specs.vector)
        : lists[0];
    const vector =
      named?.type === 'VARCHAR'
        ? `coalesce(trim(${named.id}), '')`
        : named
          ? `try_cast(${named.id} AS DOUBLE[])`
          : `[${numeric.map((column) => `${column.id}::DOUBLE`)}]`;
    await table.query(
      `CREATE TABLE staged AS SELECT ${id ? table.text(id) : 'NULL'} AS id, ${vector} AS vector FROM rows`,
    );
    for (let [from, rows] = [0, PAGE_ROWS]; rows === PAGE_ROWS; from += PAGE_ROWS) {
      const page = await table.query<{ id: string | null; vector: (number | null)[] | string | null }>(
        'SELECT * FROM staged WHERE rowid >= $from AND rowid < $to ORDER BY rowid',
        { from, to: from + PAGE_ROWS },
      );
      rows = page.id.length;
      for (const [row, cell] of page.vector.entries()) {
        const values = typeof cell === 'string' ? readList(cell) : (cell ?? []).map((value) => value ?? Number.NaN);
        if (typeof values === 'string') throw collector.refuse(values);
        if (collector.add(values, page.id[row] ?? '')) await collector.flush();
      }
    }
  });
}
