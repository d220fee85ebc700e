import { InputError } from './errors.ts';
import { HOUR_MS, parseDay, type Span, yearOf } from './time.ts';

/** The public holidays, in order, of every year that a span of days touches. `place` is such as `US` or `DE-BY`. */
export async function holidaysIn(place: string, { from, to }: Span): Promise<number[]> {
  const { Holidays } = await import('./holidays.bundled.ts');
  const [country, state] = place.toUpperCase().split('-');
  const calendar = new Holidays();
  if (!(country in calendar.getCountries())) {
    throw new InputError(`--country ${place}: no holidays are known for it. Give a code such as US, GB or DE-BY.`);
  }
  const states = Object.keys(calendar.getStates(country) ?? {});
  if (state && !states.includes(state)) {
    throw new InputError(`--country ${place}: ${country} has no such region. It has: ${states.join(', ') || 'none'}.`);
  }
  calendar.init(country, state, undefined, { types: ['public'], timezone: 'UTC' });
  const days = new Set<number>();
  for (let year = yearOf(from); year <= yearOf(to); year++) {
    for (const { date, start, end } of calendar.getHolidays(year)) {
      const length = Math.max(1, Math.round((end.getTime() - start.getTime()) / (24 * HOUR_MS)));
      for (let day = 0; day < length; day++) days.add(parseDay(date) + day);
    }
  }
  return [...days].sort((a, b) => a - b);
}
