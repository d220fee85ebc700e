import { InputError, messageOf } from '../errors.ts';
import type { Database } from './database.ts';
import type { Source } from './source.ts';
import type { LocalFile } from './unpack.ts';

const SAMPLE_ROWS = 500;

export async function openParquet(file: LocalFile, database: Database): Promise<Source> {
  const damaged = new InputError('the Parquet file is cut short or damaged. Download or export it again.', {
    file: file.name,
  });
  const refuse = (): never => {
    throw damaged;
  };
  const scan = `read_parquet(${await database.path(file.path)}, hive_partitioning = false, binary_as_string = true)`;
  const schema = await database
    .query<{ column_name: string; column_type: string }>(`DESCRIBE FROM ${scan}`)
    .catch(refuse);
  const columns = schema.column_name.map((name, index) => ({
    name,
    id: `_c${index}`,
    type: schema.column_type[index] ?? '',
  }));
  const table = `${scan} AS file(${columns.map(({ id }) => id).join(', ')})`;

  // Only text needs a sample: the other types say how they are spelled.
  const texts = columns.map(({ id, type }) => `${type === 'VARCHAR' ? `coalesce(trim(${id}), '')` : `''`}`);
  const { cells: sample } = await database
    .query<{ cells: string[] }>(`SELECT [${texts.join(', ')}] AS cells FROM ${table} LIMIT ${SAMPLE_ROWS}`)
    .catch(refuse);
  if (sample.length === 0) {
    throw new InputError('the file has columns but no rows. Export it again, with its rows.', { file: file.name });
  }

  let position = '';
  return {
    name: file.name,
    columns,
    preamble: [],
    sample,
    select: () => `SELECT *, false AS _overflows ${position} FROM ${table}`,
    numberRows(on: boolean): void {
      position = on ? ', row_number() OVER () AS _position' : '';
    },
    async recover(error: unknown): Promise<boolean> {
      // Damage shows in many ways, so the test is whether the file can be read at all.
      if (/^(Parser|Binder|Catalog|Out of Memory) Error/.test(messageOf(error))) return false;
      await database.query(`SELECT max(hash(COLUMNS(*))) FROM ${table}`).catch(refuse);
      return false;
    },
    close: async () => {},
  };
}
