// The usual names of columns, each list in order of preference.
import { headers } from 'headrace/read';

const words = (text: string): string[] => text.split(' ');
const withEnds = (starts: string, ends: string): string[] =>
  words(starts).flatMap((start) => words(ends).map((end) => start + end));

const DATES = ['date', 'ds', ...withEnds('order sale sales transaction invoice', '_date'), 'day', 'datum', 'fecha'];

export const NAMES = {
  time: [
    ...words('ds datetime timestamp'),
    ...DATES,
    ...words('time created_at week_start week_starting week_ending week_end week year_week month year_month'),
    ...words('quarter period year hour step ts dt t'),
  ],
  date: DATES,
  clock: ['time', 'time_of_day', ...headers.HOUR_NAMES],
  /** One of these is the whole id. */
  wholeId: words('unique_id series_id series series_name id'),
  /** All of these that a table has make up the id. */
  idPart: withEnds(
    'country region state city store shop branch site location warehouse station channel department dept category family product item sku article part meter sensor',
    ' _id _code _nbr _no _number _name',
  ),
  value: words(
    'y value sales quantity qty units units_sold sold demand count amount revenue orders volume load consumption visits visitors signups tickets passengers target',
  ),
};

/** Columns of numbers that are no quantities: keys, and parts of the calendar. */
export function isLabelName(name: string): boolean {
  const isKey = /(^|[\W_])(id|no|nr|nbr|code|zip|key)\.?$/i.test(name) || /[a-z]I[dD]$/.test(name);
  const isCalendar = /^(year|quarter|month|week|day|hour|minute|weekday|dayofweek)$/.test(headers.keyOf(name));
  return isKey || isCalendar || headers.isIndexName(name);
}
