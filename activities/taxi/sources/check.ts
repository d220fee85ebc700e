import { sum } from 'headrace/ml';
import { calendar, InputError } from 'headrace/pipeline';
import { quote, type Table } from 'headrace/read';
import { FAULTS, type Groups } from './groups.ts';
import type { TripColumns } from './trip-columns.ts';

const UNREADABLE = FAULTS.slice(1, FAULTS.indexOf('no place'));

const CAUSES: Record<string, (cell: string) => string> = {
  'more cells than the header': () => 'the row has more cells than the header.',
  'no readable time': (cell) => `${quote(cell)} is not a date and time.`,
  'no readable count': (cell) => `${quote(cell)} is not a count.`,
  'no place': (cell) => `${quote(cell)} is not a place.`,
  'outside the area': (cell) => `the place at latitude ${cell} is outside the area.`,
  'outside the zones': (cell) => `the place at latitude ${cell} is in none of the zones.`,
};

/**
 * A few faulty rows are dropped and counted. A table made of them is the wrong table, or is being misread. Answers with
 * the reason where no row has a place that can be used.
 */
export async function checkGroups(table: Table, columns: TripColumns, groups: Groups): Promise<string | undefined> {
  const { faults } = groups;
  const refuse = (cause: string): InputError => new InputError(cause, { file: table.name });
  const [[commonest]] = Object.entries(faults.dropped).sort(([, a], [, b]) => b - a);
  const explain = (): Promise<InputError> =>
    faults.errorAt(commonest, (cell) => `${CAUSES[commonest](cell)} Too few rows can be used.`);
  if (faults.read === 0) throw refuse('it has no rows.');
  if (sum(UNREADABLE.map((reason) => faults.share(reason))) > 0.5) throw await explain();
  if (faults.kept === 0) return (await explain()).message;

  const hours = new Set(groups.byHour.keys());
  if (hours.size > 2 && [...hours].every((hour) => calendar.hourOfDay(hour) === 0))
    throw refuse('its times are dates with no hour, and the forecast is hourly. Give a table with the time of day.');
  if (!columns.count && !columns.place && hours.size >= 24 && faults.kept <= 1.01 * hours.size && isDense(hours))
    throw refuse('it has one row for each hour, where --trips takes a row for a trip. Give it to --counts.');
  return undefined;
}

function isDense(hours: Set<number>): boolean {
  return [...hours].filter((hour) => hours.has(hour + 1)).length > 0.8 * hours.size;
}
