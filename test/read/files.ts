import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect } from 'vitest';
import { InputError } from '../../lib/errors.ts';
import { type Column, readTables, type Table, type TableOptions, type TimeOptions } from '../../lib/read/table.ts';
import type { LocalFile } from '../../lib/read/unpack.ts';

export type Content = string | Buffer | LocalFile;

export const context = { scratch: mkdtempSync(join(tmpdir(), 'headrace-read-')) };
afterAll(() => rmSync(context.scratch, { recursive: true }));

export function save(content: string | Buffer, stored: string = randomUUID()): LocalFile {
  const path = join(context.scratch, stored);
  writeFileSync(path, content);
  return { name: 'trips', path };
}

export async function parquet(select: string): Promise<LocalFile> {
  const file = save('');
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  await connection.run(`COPY (${select}) TO '${file.path}' (FORMAT parquet)`);
  connection.closeSync();
  instance.closeSync();
  return file;
}

/** A zip file with stored members, as PKWARE's APPNOTE lays it out. */
export function zip(members: Record<string, string | Buffer>): Buffer {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  for (const [memberName, content] of Object.entries(members)) {
    const [name, data] = [Buffer.from(memberName), Buffer.from(content)];
    const common = Buffer.alloc(26);
    common.writeUInt32LE(crc32(data), 10);
    common.writeUInt32LE(data.length, 14);
    common.writeUInt32LE(data.length, 18);
    common.writeUInt16LE(name.length, 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(Buffer.concat(bodies).length, 10);
    bodies.push(Buffer.from('504b0304', 'hex'), common, name, data);
    directory.push(Buffer.from('504b01021400', 'hex'), common, place, name);
  }
  const end = Buffer.from('504b0506'.padEnd(44, '0'), 'hex');
  end.writeUInt16LE(Object.keys(members).length, 8);
  end.writeUInt16LE(Object.keys(members).length, 10);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(Buffer.concat(bodies).length, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

export async function withTable<T>(
  content: Content,
  read: (table: Table) => Promise<T>,
  options: TableOptions = {},
): Promise<T> {
  const file = typeof content === 'string' || Buffer.isBuffer(content) ? save(content) : content;
  return (await readTables(file, context, options, read))[0] as T;
}

export function column(table: Table, name: string): Column {
  return table.require({ what: name, names: [name] });
}

export async function select(table: Table, expression: string): Promise<unknown[]> {
  return (await table.query<{ value: unknown }>(`SELECT ${expression} AS value FROM rows`)).value;
}

/** The header, then every row. */
export function cells(content: Content, options?: TableOptions): Promise<unknown[]> {
  return withTable(
    content,
    async (table) => [
      table.columns.map(({ name }) => name),
      ...(await select(table, `[${table.columns.map((each) => table.text(each)).join(', ')}]`)),
    ],
    options,
  );
}

/** Column `x` as numbers. */
export function numbers(content: Content): Promise<unknown[]> {
  return withTable(content, async (table) => select(table, await table.number(column(table, 'x'))));
}

/** Column `x` as times. */
export function times(content: Content, options?: TimeOptions): Promise<unknown[]> {
  return withTable(content, async (table) => select(table, await table.time(column(table, 'x'), options)));
}

/** A table whose column `x` holds these cells. */
export function tableOf(values: string[]): string {
  return `id;x\n${values.map((value) => `1;${value}\n`).join('')}`;
}

/** Enough copies to push what follows out of the head that is sniffed. */
export function many(value: string): string[] {
  return Array<string>(20_000).fill(value);
}

/** The message of the InputError that `reading` must end in. */
export async function refusal(reading: Promise<unknown>): Promise<string> {
  const error = await reading.catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect((error as Error).message).not.toContain(context.scratch);
  return (error as Error).message;
}

/** An xlsx workbook, as ECMA-376 lays it out. A cell `{ days }` is a number in a date's format. */
export function workbook(sheets: Record<string, unknown[][]>, properties = '', merges = ''): Buffer {
  const cell = (value, row, column) => {
    const place = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (value === null) return '';
    if (typeof value === 'string')
      return `<c ${place} t="inlineStr"><is><t>${value.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</t></is></c>`;
    return value.days === undefined ? `<c ${place}><v>${value}</v></c>` : `<c ${place} s="1"><v>${value.days}</v></c>`;
  };
  const rowsOf = (rows) =>
    rows.map(
      (cells, row) => `<row r="${row + 1}">${cells.map((value, column) => cell(value, row, column)).join('')}</row>`,
    );
  const names = Object.keys(sheets);
  const type = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const link = (id, kind, target) => `<Relationship Id="${id}" Type="${type}/${kind}" Target="${target}"/>`;
  return zip({
    '[Content_Types].xml': '<Types/>',
    'xl/workbook.xml': `<workbook xmlns:r="${type}"><workbookPr ${properties}/><sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="s${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, at) => link(`s${at}`, 'worksheet', `worksheets/sheet${at}.xml`)).join('')}${link('t', 'styles', 'styles.xml')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs count="2"><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/sheet${at}.xml`,
        `<worksheet><sheetData>${rowsOf(sheets[name]).join('')}</sheetData>${merges}</worksheet>`,
      ]),
    ),
  });
}

/** CSV text as a workbook's rows, with its numbers as numbers. */
export const rowsOfCsv = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.split(',').map((cell) => (/^-?[\d.]+$/.test(cell) ? Number(cell) : cell)));
