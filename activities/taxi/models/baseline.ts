import { WEEK_HOURS } from '../../../lib/time.ts';
import type { Table } from '../table/table.ts';

/**
 * districts × hours: the same hour last week. Where that is unknown, the latest week before it that is known; else
 * the same hour on the latest known day; else the latest known hour.
 */
export function predictBaseline(table: Table, hours: number[]): Float64Array {
  const { horizon, districts } = table.layout;
  const latestKnown = (hour: number, step: number): number | undefined => {
    for (let earlier = hour - step * Math.ceil(horizon / step); earlier >= 0; earlier -= step) {
      if (earlier < table.hours && !Number.isNaN(table.pickups.city[earlier])) return earlier;
    }
    return undefined;
  };
  const predicted = new Float64Array(districts.length * hours.length);
  for (const [at, hour] of hours.entries()) {
    const source = latestKnown(hour, WEEK_HOURS) ?? latestKnown(hour, 24) ?? latestKnown(hour, 1);
    if (source === undefined) continue;
    for (const district of districts.keys())
      predicted[district * hours.length + at] = table.pickups.own[district * table.hours + source];
  }
  return predicted;
}
