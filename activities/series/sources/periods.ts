// The spellings of a week, a month, a quarter or a year.
import { calendar } from 'headrace/pipeline';
import { DAY_MINUTES, timeOfUnits } from '../grid.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const YEAR = String.raw`(?<year>[12]\d{3})`;
const ANY_YEAR = String.raw`'?(?<year>[12]\d{3}|\d\d)`;
const GAP = '[-/._, ]*';
const NAME = '(?<name>[a-z]{3,9})';
const QUARTER = '(?:q|qtr|quarter) ?(?<quarter>[1-4])';
const WEEK = String.raw`(?:w|wk|week|kw|cw) ?(?<week>\d\d?)`;

const SPELLINGS = [
  `${YEAR}(?:[.,]0+)?`,
  String.raw`${YEAR}(?:[-/._ ]| ?-?m)(?<month>\d\d?)`,
  String.raw`${YEAR}(?<month>\d\d)`,
  String.raw`(?<month>\d\d?)[-/. ]${YEAR}`,
  `${NAME}${GAP}${ANY_YEAR}`,
  `${YEAR}${GAP}${NAME}\\.?`,
  `${YEAR}${GAP}${QUARTER}`,
  `${QUARTER}[-/._, ]+${ANY_YEAR}`,
  `(?<quarter>[1-4])q${GAP}${ANY_YEAR}`,
  `${YEAR}${GAP}h(?<half>[12])`,
  `${YEAR}${GAP}${WEEK}`,
  `${WEEK}[-/._, ]+${YEAR}`,
].map((spelling) => new RegExp(`^${spelling}$`));

/** The time at which a period such as `2024-01`, `Jan-24`, `2024 Q1`, `2024-W05` or `2024` starts. Weeks are ISO's. */
export function readPeriod(cell: string): number | undefined {
  const text = cell.trim().toLowerCase().replace(/\s+/g, ' ');
  const parts = SPELLINGS.find((spelling) => spelling.test(text))?.exec(text)?.groups;
  if (!parts) return undefined;
  const written = Number(parts.year);
  const year = written >= 100 ? written : written + (written < 69 ? 2000 : 1900);
  if (parts.week) return startOfWeek(year, Number(parts.week));
  const month = monthIn(parts);
  return month >= 0 && month < 12 ? startOfMonth(year, month) : undefined;
}

/** From 0 for January. */
function monthIn({ name, month, quarter, half }: Record<string, string | undefined>): number {
  if (name) return MONTHS.findIndex((whole) => whole.startsWith(name));
  if (quarter) return 3 * (Number(quarter) - 1);
  if (half) return 6 * (Number(half) - 1);
  return Number(month ?? 1) - 1;
}

function startOfMonth(year: number, month: number): number {
  return timeOfUnits('month', 12 * (year - 1970) + month);
}

/** Week 1 holds 4 January, and a week belongs to the year of its Thursday. */
function startOfWeek(year: number, week: number): number | undefined {
  const fourth = startOfMonth(year, 0) / DAY_MINUTES + 3;
  const monday = fourth - calendar.dayOfWeek(fourth) + 7 * (week - 1);
  return calendar.yearOf(monday + 3) === year ? monday * DAY_MINUTES : undefined;
}
