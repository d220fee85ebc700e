import { mean } from 'headrace/ml';
import { calendar } from 'headrace/pipeline';
import { ELEMENTS, weatherOn } from '../sources/weather-days.ts';
import type { Table } from '../table/table.ts';
import { WEEK_HOURS } from '../week.ts';
import type { ReportData } from './data.ts';

const tenths = (value: number): number | null => (Number.isNaN(value) ? null : Math.round(value * 10) / 10);

function daysOf({ start, hours }: Table): number[] {
  return Array.from(
    { length: calendar.dayOf(start + hours - 1) - calendar.dayOf(start) + 1 },
    (_, index) => calendar.dayOf(start) + index,
  );
}

/** City-wide pickups. A day that lacks more than the hour of a clock change has no total. */
export function tripData(table: Table): ReportData['trips'] {
  const { start, pickups } = table;
  const perDay = daysOf(table).map((day) => {
    const known = pickups.city
      .subarray(Math.max(0, day * 24 - start), day * 24 + 24 - start)
      .filter((n) => !Number.isNaN(n));
    return known.length >= 23 ? Math.round(mean(known) * known.length) : null;
  });
  const slots: number[][] = Array.from({ length: WEEK_HOURS }, () => []);
  for (const [at, trips] of pickups.city.entries())
    slots[calendar.dayOfWeek(calendar.dayOf(start + at)) * 24 + calendar.hourOfDay(start + at)].push(trips);
  return { firstDay: calendar.dayOf(start), perDay, byHourOfWeek: slots.map((slot) => tenths(mean(slot))) };
}

export function weatherData(table: Table): ReportData['weather'] {
  const { weather, start } = table;
  if (!weather) return undefined;
  const days = daysOf(table);
  return {
    firstDay: calendar.dayOf(start),
    elements: ELEMENTS.map((_, element) => days.map((day) => tenths(weatherOn(weather, day, element)))),
  };
}
