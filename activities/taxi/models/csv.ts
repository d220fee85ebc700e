import { formatHour, numberCell, textCell } from 'headrace/pipeline';
import type { Outline } from '../table/table.ts';

/** A district's columns, each with a value for every hour. Every district has the same columns. */
export interface DistrictRows {
  district: number;
  columns: Record<string, Float64Array>;
}

const ZERO = '0'.charCodeAt(0);
const [COMMA, POINT, NEWLINE] = Buffer.from(',.\n');
/** With its comma. JavaScript writes no number longer than that. */
const MOST_CELL_BYTES = 26;

/** A row for every district and hour, a district at a time. */
export async function* hourlyCsv(
  { layout, start }: Outline,
  hours: Int32Array,
  districts: AsyncIterable<DistrictRows>,
): AsyncGenerator<string> {
  const times = Array.from(hours, (hour) => Buffer.from(`,${formatHour(start + hour)}`));
  for await (const { district, columns } of districts) {
    if (district === 0) yield `district,hour,${Object.keys(columns)}\n`;
    yield linesOf(Buffer.from(textCell(layout.districts[district].id)), times, Object.values(columns));
  }
}

function linesOf(name: Buffer, times: Buffer[], columns: Float64Array[]): string {
  const bytes = Buffer.allocUnsafe(times.length * (name.length + (columns.length + 2) * MOST_CELL_BYTES));
  let end = 0;
  for (let row = 0; row < times.length; row++) {
    end = writeBytes(bytes, writeBytes(bytes, end, name), times[row]);
    for (let column = 0; column < columns.length; column++) {
      bytes[end++] = COMMA;
      end = writeNumber(bytes, end, columns[column][row]);
    }
    bytes[end++] = NEWLINE;
  }
  return bytes.toString('utf8', 0, end);
}

function writeBytes(bytes: Buffer, from: number, text: Buffer): number {
  for (let at = 0; at < text.length; at++) bytes[from + at] = text[at];
  return from + text.length;
}

/** Writes what `numberCell` gives, and answers with its end. The usual numbers are written without making a string. */
function writeNumber(bytes: Buffer, from: number, value: number): number {
  if (!(value >= 0 && value < 200_000)) return from + bytes.write(numberCell(value), from);
  const units = Math.round(value * 1e4) | 0;
  const whole = (units / 10_000) | 0;
  let end = from + 1;
  for (let power = 10; power <= whole; power *= 10) end++;
  for (let at = end - 1, rest = whole; at >= from; at--, rest = (rest / 10) | 0) bytes[at] = ZERO + (rest % 10);
  let fraction = units - whole * 10_000;
  if (fraction > 0) bytes[end++] = POINT;
  for (; fraction > 0; fraction = (fraction % 1000) * 10) bytes[end++] = ZERO + ((fraction / 1000) | 0);
  return end;
}
