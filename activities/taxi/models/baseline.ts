import { latestLike, seriesOf, type Table } from '../table/table.ts';

/** districts × hours: the same hour last week, or the nearest thing to it that is known. */
export function predictBaseline(table: Table, hours: number[]): Float64Array {
  const { horizon, districts } = table.layout;
  const predicted = new Float64Array(districts.length * hours.length);
  for (const district of districts.keys()) {
    const own = seriesOf(table, district);
    for (const [at, hour] of hours.entries())
      predicted[district * hours.length + at] = latestLike(own, hour, horizon) ?? 0;
  }
  return predicted;
}
