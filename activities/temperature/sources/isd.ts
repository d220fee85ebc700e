// NOAA's Integrated Surface Database: its CSV, its fixed-width files, and ISD-Lite.

import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from 'headrace/pipeline';
import {
  type Column,
  firstLine,
  headers,
  type LocalFile,
  quote,
  type ReadContext,
  readLines,
  type Table,
} from 'headrace/read';

/** Tenths of °C and a quality code, such as `+0150,1`. */
const CELL = /^[-+]\d{4},\w$/;
const FIXED_WIDTH = /^\d{4}(\w{6}\d{5})(\d{8})(\d{4}).([-+]\d{5})([-+]\d{6}).{5}([-+]\d{4}).{36}([-+]\d{4})(\w)/;
const LITE = /^(\d{4}) (\d\d) (\d\d) (\d\d) +(-?\d+)(?: +-?\d+){7}$/;

export function isIsd(table: Table, column: Column): boolean {
  return headers.keyOf(column.name) === 'tmp' && table.sample(column).some((cell) => CELL.test(cell));
}

/** SQL for the two parts of such a column. Codes 2 and 6 are suspect, and 3 and 7 erroneous. */
export function isdTemperature(table: Table, column: Column): { tenths: string; suspect: string } | undefined {
  if (!isIsd(table, column)) return undefined;
  const part = (position: number): string => `split_part(${table.text(column)}, ',', ${position})`;
  return { tenths: `nullif(try_cast(${part(1)} AS DOUBLE), 9999)`, suspect: `${part(2)} IN ('2', '3', '6', '7')` };
}

/** One of the two forms that are no table, written out as ISD's CSV. Any other file stays as it is. */
export async function isdAsTable(file: LocalFile, context: ReadContext): Promise<LocalFile> {
  const start = await firstLine(file);
  const form = FIXED_WIDTH.test(start) ? fixedWidth() : LITE.test(start) ? lite(file) : undefined;
  if (!form) return file;
  const path = join(context.scratch, randomUUID());
  await writeFile(path, rewrite(file, form));
  return { name: file.name, path };
}

interface Form {
  pattern: RegExp;
  header: string;
  cells(parts: string[]): (string | number)[];
}

function fixedWidth(): Form {
  const scaled = (text: string, by: number): number | string => (/^\+9+$/.test(text) ? '' : Number(text) / by);
  return {
    pattern: FIXED_WIDTH,
    header: 'STATION;DATE;LATITUDE;LONGITUDE;ELEVATION;TMP',
    cells: ([station, date, time, lat, lon, elevation, tenths, quality]) => [
      ...[station, `${date} ${time}`, ...[lat, lon].map((text) => scaled(text, 1000)), scaled(elevation, 1)],
      `${tenths},${quality}`,
    ],
  };
}

function lite(file: LocalFile): Form {
  const station = /(\w{6})-(\d{5})-\d{4}/.exec(file.name)?.slice(1).join('');
  if (!station)
    throw new InputError(
      'only its name tells the station of an ISD-Lite file. Name it as NOAA does: 725030-14732-2023.',
      { file: file.name },
    );
  const signed = (tenths: number): string =>
    tenths === -9999 ? '+9999' : (tenths < 0 ? '-' : '+') + String(Math.abs(tenths)).padStart(4, '0');
  return {
    pattern: LITE,
    header: 'STATION;DATE;TMP',
    cells: ([year, month, day, hour, tenths]) => [
      station,
      `${year}-${month}-${day} ${hour}:00`,
      `${signed(Number(tenths))},1`,
    ],
  };
}

async function* rewrite(file: LocalFile, { pattern, header, cells }: Form): AsyncGenerator<string> {
  let text = `${header}\n`;
  for await (const [written, line] of readLines(file)) {
    const parts = pattern.exec(written);
    if (!parts)
      throw new InputError(`${quote(written)} is not a whole ISD record. Is the file cut short?`, {
        file: file.name,
        line,
      });
    text += `${cells(parts.slice(1)).join(';')}\n`;
    if (text.length < 1 << 16) continue;
    yield text;
    text = '';
  }
  yield text;
}
