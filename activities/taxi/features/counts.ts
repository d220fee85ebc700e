import { WEEK_HOURS } from '../week.ts';
import { type Column, eventColumns, slotName, weatherColumns } from './columns.ts';
import type { DistrictView, Signals } from './frame.ts';

/** The features of the per-district models: recent counts, the calendar, the weekly profile, weather and events. */
export function countColumns(view: DistrictView, district: number, { oneHot }: { oneHot: boolean }): Column[] {
  const { calendar } = view;
  const { own, city } = view.pickups;
  const category = (name: string, values: Uint8Array, levels: number): Column[] =>
    oneHot
      ? Array.from({ length: levels }, (_, level) => ({
          name: `${name} ${level}`,
          at: (hour) => Number(values[hour] === level),
        }))
      : [{ name, at: (hour) => values[hour] }];
  return [
    ...recentSums('pickups', view.pickups),
    ...(view.dropoffs ? recentSums('dropoffs', view.dropoffs) : []),
    ...category('hour', calendar.hourOfDay, 24),
    ...category('day of week', calendar.dayOfWeek, 7),
    { name: 'day of year', at: (hour) => calendar.dayOfYear[hour] },
    { name: 'holiday', at: (hour) => calendar.holiday[hour] },
    { name: 'weekly profile', at: (hour, cutoff) => own.expect(hour, cutoff) },
    {
      name: 'weekly profile × district, 4 h',
      at: (hour, cutoff) => own.expect(hour, cutoff) * own.ratio(cutoff, 4, 5),
    },
    {
      name: 'weekly profile × district, week',
      at: (hour, cutoff) => own.expect(hour, cutoff) * own.ratio(cutoff, WEEK_HOURS, 5),
    },
    { name: 'weekly profile × city, 1 h', at: (hour, cutoff) => own.expect(hour, cutoff) * city.ratio(cutoff, 1, 5) },
    ...weatherColumns(view),
    ...eventColumns(view, view.table.layout.districts[district].venues.map(slotName)),
  ];
}

function recentSums(what: string, { own, neighbours, city }: Signals): Column[] {
  return Object.entries({ district: own, neighbours, city }).flatMap(([where, signal]) =>
    signal
      ? [1, 4].map(
          (width): Column => ({ name: `${what}, ${where}, ${width} h`, at: (_, cutoff) => signal.sum(cutoff, width) }),
        )
      : [],
  );
}
