import { WEEK_HOURS } from '../week.ts';
import { logRatio, midway, pick, ratio, shifted, squareRoot, times, where } from './arrays.ts';
import { type Column, eventColumns, type Moments, weatherColumns } from './columns.ts';
import type { DistrictView } from './frame.ts';
import type { Signal } from './signal.ts';
import { newArray } from './workspace.ts';

/** The features of boosting. They are mostly logs of ratios, so that one model serves districts of any size. */
interface RatioColumns {
  /** The first guess: the weekly profile, moved halfway to the last week's level. */
  start: Float64Array;
  /** A log-linear fit uses these. They are never NaN. */
  linear: Column[];
  /** The trees use these as well. */
  others: Column[];
}

export function ratioColumns(view: DistrictView, moments: Moments): RatioColumns {
  const { calendar, dropoffs, table } = view;
  const { own, neighbours, city } = view.pickups;
  const { hours, cutoffs } = moments;
  const [profile, holiday] = [pick(own.profile, hours), pick(calendar.holiday, hours)];
  const beside = (name: string, values: Float64Array, smoothing: number): Column => ({
    name: `${name} ÷ profile`,
    values: logRatio(values, profile, smoothing),
  });
  const start = times(own.expect(moments), halfLevel(own, cutoffs), 0.05);

  const linear: Column[] = [
    { name: 'constant', values: newArray(hours.length).fill(1) },
    ...recent('pickups, district', own, cutoffs, [1, 2, 4, 12, 24, WEEK_HOURS]),
    ...recent('pickups, neighbours', neighbours, cutoffs, [1, 4]),
    ...recent('pickups, city', city, cutoffs, [1, 2, 4, 24, WEEK_HOURS]),
    ...recent('dropoffs, district', dropoffs?.own, cutoffs, [1, 4]),
    ...recent('dropoffs, city', dropoffs?.city, cutoffs, [1]),
    {
      name: 'pickups, city, trend',
      values: logRatio(city.ratio(cutoffs, 1, 2), city.ratio(shifted(cutoffs, -1), 1, 2)),
    },
    beside('weekly mean', pick(own.weekly, hours), 0.5),
    beside('daily mean', pick(own.daily, hours), 0.5),
    beside('same hour last week', pick(own.values, hours, -WEEK_HOURS), 2),
    beside('profile at the cutoff', pick(own.profile, cutoffs), 0.5),
    beside('weekly mean of the hours either side', sides(own, hours, table.layout.horizon), 0.5),
    beside('weekend mean, on a holiday', where(holiday, pick(own.weekend, hours)), 0.5),
    {
      name: 'same hour on the last day ÷ its profile',
      values: logRatio(pick(own.values, hours, -calendar.dayLag), pick(own.profile, hours, -calendar.dayLag), 2),
    },
  ];
  const others: Column[] = [
    { name: 'weekly profile', values: start },
    { name: 'pickups, district, 1 h ÷ coming profile', values: ratio(own.sum(cutoffs, 1), start, 1) },
    { name: 'district ÷ city, 4 h', values: ratio(own.ratio(cutoffs, 4, 2), city.ratio(cutoffs, 4, 2)) },
    { name: 'hour', values: pick(calendar.hourOfDay, hours) },
    { name: 'day of week', values: pick(calendar.dayOfWeek, hours) },
    { name: 'holiday', values: holiday },
    { name: 'hours ahead', values: leadsOf(moments) },
    ...weatherColumns(view, moments),
    ...eventColumns(view, moments, view.sharedSlots),
  ];
  return { start, linear, others };
}

function halfLevel(signal: Signal, cutoffs: Int32Array): Float64Array {
  return squareRoot(signal.ratio(cutoffs, WEEK_HOURS, 5));
}

function recent(name: string, signal: Signal | undefined, cutoffs: Int32Array, widths: number[]): Column[] {
  if (!signal) return [];
  const level = halfLevel(signal, cutoffs);
  return widths.map((width) => ({
    name: `${name}, ${width} h ÷ profile`,
    values: logRatio(signal.ratio(cutoffs, width, 2), level),
  }));
}

/** The hour after, a week ago, is not yet known at a horizon of a whole week. */
function sides({ weekly }: Signal, hours: Int32Array, horizon: number): Float64Array {
  return horizon < WEEK_HOURS ? midway(pick(weekly, hours, -1), pick(weekly, hours, 1)) : pick(weekly, hours, -1);
}

function leadsOf({ hours, cutoffs }: Moments): Float64Array {
  const leads = newArray(hours.length);
  for (let at = 0; at < hours.length; at++) leads[at] = hours[at] - cutoffs[at];
  return leads;
}
