import type { FileRef } from '../../store/ref.ts';
import { count, quote } from '../../wording.ts';
import { Refusal } from '../refusal.ts';
import { isRecord, listOf } from './instances.ts';
import type { Opening } from './served.ts';

const CURE = 'The server reads no path and no address, so send the rows themselves, each an object keyed by column.';
/** Rows with few fields in common make a table that is far larger than their JSON. */
const MOST_CELLS = 5_000_000;

/** Stores a request's rows as a CSV file. Row N is on line N + 2, so that a reader's message leads back to it. */
export async function storeRows(given: unknown, name: string, { artifacts, mostRows }: Opening): Promise<FileRef[]> {
  if (!Array.isArray(given)) throw new Refusal(400, `${name} must be an array of rows. ${CURE}`);
  const rows = listOf(given, name, mostRows).map((row, index) => {
    if (isRecord(row)) return new Map(Object.entries(row));
    throw new Refusal(400, `${name}[${index}] is not a row. ${CURE}`);
  });
  if (rows.length === 0) return [];
  const columns = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  if (columns.length * rows.length > MOST_CELLS)
    throw new Refusal(
      413,
      `${name} has ${count(columns.length)} columns, which is too many for its ${count(rows.length)} rows.`,
    );
  const lines = rows.map((row, index) =>
    columns.map((column) => {
      const cell = cellOf(row.get(column));
      if (cell !== undefined) return cell;
      throw new Refusal(
        400,
        `${name}[${index}]: ${quote(column)} must be one line of text, a finite number, true, false or null.`,
      );
    }),
  );
  const header = columns.map((column) => cellOf(column.replace(/[\r\n]/g, ' ')));
  const text = [header, ...lines].map((cells) => `${cells.join(',')}\n`).join('');
  return [{ ...(await artifacts.saveBytes(text)), name: `${name}.csv` }];
}

function cellOf(value: unknown): string | undefined {
  if (value === null || value === undefined) return '';
  if (typeof value === 'string') return /[\r\n]/.test(value) ? undefined : `"${value.replaceAll('"', '""')}"`;
  if (typeof value === 'boolean') return String(value);
  // A reader could take the point of 2.125 for a separator of thousands, and cannot take that of 2.1250.
  return Number.isFinite(value) ? String(value).replace(/\.\d{3}$/, '$&0') : undefined;
}
