import { slotName } from '../sources/venues.ts';
import { WEEK_HOURS } from '../week.ts';
import { pick, times } from './arrays.ts';
import { type Column, eventColumns, type Moments, weatherColumns } from './columns.ts';
import type { DistrictView, Signals } from './frame.ts';

/** The features of the per-district models: recent counts, the calendar, the weekly profile, weather and events. */
export function countColumns(view: DistrictView, moments: Moments, { oneHot }: { oneHot: boolean }): Column[] {
  const { calendar } = view;
  const { own, city } = view.pickups;
  const { hours, cutoffs } = moments;
  const expected = own.expect(moments);
  return [
    ...recentSums('pickups', view.pickups, cutoffs),
    ...(view.dropoffs ? recentSums('dropoffs', view.dropoffs, cutoffs) : []),
    { name: 'hour', values: pick(calendar.hourOfDay, hours), levels: oneHot ? 24 : undefined },
    { name: 'day of week', values: pick(calendar.dayOfWeek, hours), levels: oneHot ? 7 : undefined },
    { name: 'day of year', values: pick(calendar.dayOfYear, hours) },
    { name: 'holiday', values: pick(calendar.holiday, hours) },
    { name: 'weekly profile', values: expected },
    { name: 'weekly profile × district, 4 h', values: times(expected, own.ratio(cutoffs, 4, 5)) },
    { name: 'weekly profile × district, week', values: times(expected, own.ratio(cutoffs, WEEK_HOURS, 5)) },
    { name: 'weekly profile × city, 1 h', values: times(expected, city.ratio(cutoffs, 1, 5)) },
    ...weatherColumns(view, moments),
    ...eventColumns(view, moments, view.table.layout.districts[view.district].venues.map(slotName)),
  ];
}

function recentSums(what: string, { own, neighbours, city }: Signals, cutoffs: Int32Array): Column[] {
  return Object.entries({ district: own, neighbours, city }).flatMap(([where, signal]) =>
    signal
      ? [1, 4].map((width) => ({ name: `${what}, ${where}, ${width} h`, values: signal.sum(cutoffs, width) }))
      : [],
  );
}
