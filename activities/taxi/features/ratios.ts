import type { Layout } from '../table/table.ts';
import { WEEK_HOURS } from '../week.ts';
import { type Column, eventColumns, slotName, weatherColumns } from './columns.ts';
import type { DistrictView } from './frame.ts';
import type { Signal } from './signal.ts';

/** The features of boosting. They are mostly logs of ratios, so that one model serves districts of any size. */
interface RatioColumns {
  /** The first guess: the weekly profile, moved halfway to the last week's level. */
  start: Column['at'];
  /** A log-linear fit uses these. They are never NaN. */
  linear: Column[];
  /** The trees use these as well. */
  others: Column[];
}

/** Zero where either side is unknown. */
const logRatio = (a: number, b: number, smoothing: number): number => Math.log((a + smoothing) / (b + smoothing)) || 0;

export function ratioColumns(view: DistrictView): RatioColumns {
  const { calendar, dropoffs, table } = view;
  const { own, neighbours, city } = view.pickups;
  const halfLevel = (signal: Signal, cutoff: number): number => Math.sqrt(signal.ratio(cutoff, WEEK_HOURS, 5));
  const recent = (name: string, signal: Signal | undefined, widths: number[]): Column[] =>
    (signal ? widths : []).map((width) => ({
      name: `${name}, ${width} h ÷ profile`,
      at: (_, cutoff) => Math.log((signal as Signal).ratio(cutoff, width, 2) / halfLevel(signal as Signal, cutoff)),
    }));
  const beside = (name: string, other: Column['at'], smoothing: number): Column => ({
    name: `${name} ÷ profile`,
    at: (hour, cutoff) => logRatio(other(hour, cutoff), own.profile[hour], smoothing),
  });
  const start: Column['at'] = (hour, cutoff) => (own.expect(hour, cutoff) + 0.05) * halfLevel(own, cutoff);

  const linear: Column[] = [
    { name: 'constant', at: () => 1 },
    ...recent('pickups, district', own, [1, 2, 4, 12, 24, WEEK_HOURS]),
    ...recent('pickups, neighbours', neighbours, [1, 4]),
    ...recent('pickups, city', city, [1, 2, 4, 24, WEEK_HOURS]),
    ...recent('dropoffs, district', dropoffs?.own, [1, 4]),
    ...recent('dropoffs, city', dropoffs?.city, [1]),
    {
      name: 'pickups, city, trend',
      at: (_, cutoff) => Math.log(city.ratio(cutoff, 1, 2) / city.ratio(cutoff - 1, 1, 2)),
    },
    beside('weekly mean', (hour) => own.weekly[hour], 0.5),
    beside('daily mean', (hour) => own.daily[hour], 0.5),
    beside('same hour last week', (hour) => own.values[hour - WEEK_HOURS], 2),
    beside('profile at the cutoff', (_, cutoff) => own.profile[cutoff], 0.5),
    beside('weekly mean of the hours either side', (hour) => sides(own, hour, table.layout.horizon), 0.5),
    beside('weekend mean, on a holiday', (hour) => (calendar.holiday[hour] ? own.weekend[hour] : Number.NaN), 0.5),
    {
      name: 'same hour on the last day ÷ its profile',
      at: (hour) => logRatio(own.values[hour - calendar.dayLag], own.profile[hour - calendar.dayLag], 2),
    },
  ];
  const others: Column[] = [
    { name: 'weekly profile', at: start },
    {
      name: 'pickups, district, 1 h ÷ coming profile',
      at: (hour, cutoff) => (own.sum(cutoff, 1) + 1) / (start(hour, cutoff) + 1),
    },
    { name: 'district ÷ city, 4 h', at: (_, cutoff) => own.ratio(cutoff, 4, 2) / city.ratio(cutoff, 4, 2) },
    { name: 'hour', at: (hour) => calendar.hourOfDay[hour] },
    { name: 'day of week', at: (hour) => calendar.dayOfWeek[hour] },
    { name: 'holiday', at: (hour) => calendar.holiday[hour] },
    { name: 'hours ahead', at: (hour, cutoff) => hour - cutoff },
    ...weatherColumns(view),
    ...eventColumns(view, sharedSlots(table.layout)),
  ];
  return { start, linear, others };
}

/** The hour after, a week ago, is not yet known at a horizon of a whole week. */
function sides({ weekly }: Signal, hour: number, horizon: number): number {
  return horizon < WEEK_HOURS ? (weekly[hour - 1] + weekly[hour + 1]) / 2 : weekly[hour - 1];
}

/** A slot holds another venue in each district, so it takes a venue's name only where they all agree. */
function sharedSlots({ districts }: Layout): string[] {
  const slots: Set<string>[] = [];
  for (const { venues } of districts) {
    for (const [slot, names] of venues.entries()) slots[slot] = (slots[slot] ?? new Set()).add(slotName(names));
  }
  return slots.map((names, slot) => (names.size === 1 ? [...names][0] : `nearby venue ${slot + 1}`));
}
