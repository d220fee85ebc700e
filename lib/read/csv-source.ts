import { rm, writeFile } from 'node:fs/promises';
import { messageOf } from '../errors.ts';
import { nameKey } from './columns.ts';
import type { Database } from './database.ts';
import { decode, startsAsPlainUtf8 } from './encoding.ts';
import { type Layout, sniffLayout, type TableOptions } from './layout.ts';
import { MAX_ROW_LENGTH } from './limits.ts';
import { readRecords } from './records.ts';
import { rewrite } from './rewrite.ts';
import type { Source } from './source.ts';
import { type LocalFile, type ReadContext, scratchPath, type UnpackedFile } from './unpack.ts';

// With `parallel = false`, DuckDB drops the rows after an unclosed quote without a word.
const STRICT = `
  auto_detect = false, header = false, quote = '"', escape = '"', strict_mode = true, parallel = true,
  compression = 'none', hive_partitioning = false`;
const IRREGULAR = 'Irregular CSV row';

/** DuckDB reads the file strictly, as it is. At the first irregular row, the file is rewritten and read again. */
export async function openCsv(
  file: UnpackedFile,
  context: ReadContext,
  options: TableOptions,
  database: Database,
): Promise<Source> {
  const layout = await sniffLayout(file, options);
  const columns = layout.names.map((name, index) => ({
    name,
    id: `_c${index}`,
    type: 'VARCHAR',
    ...(layout.units[index] && { unit: layout.units[index] }),
  }));
  const types = columns.map(({ id }) => `${id}: 'VARCHAR'`).join(', ');
  const copy = scratchPath(context);
  let rewritten = false;
  let numbered = false;
  let select = '';

  async function readAsIs(): Promise<void> {
    const plain = await startsAsPlainUtf8(file);
    if (!plain) await writeFile(copy, decode(file));
    select = `
      SELECT *, false AS _overflows
      FROM read_csv(
        ${await database.path(plain ? file.path : copy)}, ${STRICT}, columns = {${types}},
        delim = ${await database.constant(layout.separator)}, skip = ${layout.skip},
        max_line_size = ${MAX_ROW_LENGTH}, buffer_size = ${4 * MAX_ROW_LENGTH})
      WHERE ${await regularRowCheck(layout, options, database)}`;
  }

  async function readRewritten(): Promise<void> {
    if (rewritten) return;
    await rewrite(file, layout, copy);
    rewritten = true;
    select = `
      FROM read_csv(
        ${await database.path(copy)}, ${STRICT}, columns = {_position: 'BIGINT', _overflows: 'BOOLEAN', ${types}},
        delim = ',', new_line = '\\n', max_line_size = ${4 * MAX_ROW_LENGTH}, buffer_size = ${16 * MAX_ROW_LENGTH})`;
  }

  await (misleadsDuckDb(layout) ? readRewritten() : readAsIs());
  return {
    ...layout,
    name: file.name,
    hasDecimalPoints: file.isSheet,
    columns,
    select: () => (numbered && !rewritten ? `SELECT *, row_number() OVER () AS _position FROM (${select})` : select),
    numberRows(on: boolean): void {
      numbered = on;
    },
    lineAt: async (position) => (rewritten ? position : lineOfRow(file, layout, position)),
    async recover(error: unknown): Promise<boolean> {
      if (rewritten || !/CSV|unicode|maximum line size/i.test(messageOf(error))) return false;
      await readRewritten();
      return true;
    },
    close: () => rm(copy, { force: true }),
  };
}

/** For a file that DuckDB has read as it is, up to that row: every record after the header is a row, or is blank. */
async function lineOfRow(file: LocalFile, { separator, skip }: Layout, row: number): Promise<number | undefined> {
  let [seen, rows] = [0, 0];
  for await (const records of readRecords(file, separator)) {
    for (const { cells, line } of records) if (seen++ >= skip && cells.length > 0 && ++rows === row) return line;
  }
  return undefined;
}

/** Heads that DuckDB would read differently without failing. */
function misleadsDuckDb({ preamble, names, sample, paddedQuotes }: Layout): boolean {
  if (paddedQuotes || sample.length === 0) return true;
  return [...preamble, names].some((cells) => cells.some((cell) => /["\n]/.test(cell)));
}

/**
 * SQL that fails on what may be a separator-only line, a comment or a repeated header. It looks at one column that is
 * always filled and probably read anyway, as every further column costs time.
 */
async function regularRowCheck(layout: Layout, options: TableOptions, database: Database): Promise<string> {
  const expected = new Set(options.expect?.map(nameKey));
  const filled = [...layout.names.keys()].filter((index) => layout.sample.every((cells) => cells[index]));
  const cell = `_c${filled.find((index) => expected.has(nameKey(layout.names[index] ?? ''))) ?? filled[0] ?? 0}`;
  const names = await database.constant(layout.names.join('\n').toLowerCase());
  return `
    CASE
      WHEN starts_with(_c0, '#') THEN error('${IRREGULAR}')
      WHEN ${cell} >= '-' AND ${cell} < ':' THEN true
      WHEN ${cell} IS NULL
        OR list_contains(string_split(${names} || chr(10), chr(10)), lower(trim(${cell}, ' "\t\u00a0\ufeff')))
        THEN error('${IRREGULAR}')
      ELSE true
    END`;
}
