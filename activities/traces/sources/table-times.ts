import { quantile } from 'headrace/ml';
import { type Column, headers, type Table, timeColumns } from 'headrace/read';
import { fieldSpecs } from './names.ts';
import type { Sink } from './trace.ts';

export interface Times {
  /** SQL for a row's time: Unix milliseconds, or the number as written where `counted`. */
  time: string;
  column: Column;
  /** Whether the times count from some start of their own. */
  counted: boolean;
  /** The milliseconds in one of those counts, where the column's name says. */
  unit?: number;
}

const UNITS: [RegExp, number][] = [
  [/[([_ ](ms|millis\w*)[)\]]?$/i, 1],
  [/[([_ ](s|secs?|seconds)[)\]]?$/i, 1000],
  [/[([_ ](min|minutes)[)\]]?$/i, 60_000],
];

export async function findTimes(table: Table, sink: Sink): Promise<Times> {
  const column = table.require(fieldSpecs(sink.fields).time);
  const cell = table.text(column);
  const number = `try_cast(replace(${cell}, ',', '.') AS DOUBLE)`;
  const found = await table.query<Record<'small' | 'clocks' | 'packed' | 'n', number>>(
    String.raw`SELECT count(*) FILTER (abs(${number}) < 10000) AS small, count(*) FILTER (regexp_matches(${cell}, '^\d\d?:\d\d')) AS clocks,
            count(*) FILTER (regexp_full_match(${cell}, '([01]?\d|2[0-3])[0-5]\d[0-5]\d(\.\d+)?')) AS packed, count(${cell}) AS n
     FROM (SELECT * FROM rows LIMIT 100)`,
  );
  const [small, clocks, packed, n] = Object.values(found).map(([value]) => value);
  const day = { what: 'date', names: ['date', 'day'] };
  const unit = UNITS.find(([spelling]) => spelling.test(headers.labelOf(column)))?.[1];
  // Loggers write 10:00:00 as 100000, beside a date.
  const isPacked = !unit && packed > n / 2 && ![undefined, column].includes(table.find(day));
  if (!isPacked && (small > 0 || countsSeconds(table.sample(column), unit)))
    return { time: await table.number(column), column, counted: true, unit };

  const date = clocks > 0 || isPacked ? table.require(day) : undefined;
  const split = date && /^day/i.test(date.name) ? timeColumns.findDateParts(table) : undefined;
  let { dateOrder } = sink.fields;
  if (
    date &&
    !dateOrder &&
    /^\d\d(0[1-9]|1[0-2])[0-3]\d(\.0+)?$/.test(table.sample(date).find((own) => /\d/.test(own)) ?? '')
  ) {
    dateOrder = 'ymd';
    sink.reading.notes.warn(
      `${table.name}: its dates of six digits are read as year, month, day. --date-order gives another order.`,
    );
  }
  const time = await table.time(split?.column ?? date ?? column, {
    clock: date && column,
    parts: split?.parts,
    dateOrder,
    timeZone: 'UTC',
  });
  return { time: `epoch_ms(${time})::DOUBLE`, column, counted: false };
}

/** Larger counts could be a spreadsheet's days, but no trace has its points an hour apart. */
function countsSeconds(sample: string[], unit?: number): boolean {
  const counts = sample.map(Number).filter((count) => count < (unit ? 1e8 : 1e7));
  const steps = counts.slice(1).map((count, at) => Math.abs(count - counts[at]));
  return counts.length > sample.length / 2 && (unit !== undefined || quantile(steps, 0.5) > 1 / 24);
}
