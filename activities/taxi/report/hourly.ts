import { mean } from 'headrace/ml';
import { round4 } from 'headrace/pipeline';
import type { TestRows } from '../evaluate.ts';
import { score } from '../models/forecasts.ts';
import type { Table } from '../table/table.ts';
import { WEEK_HOURS } from '../week.ts';
import type { ReportData } from './data.ts';

/** Districts × hours that a report carries, which keeps it near 3 MB. The scores use every row. */
const MOST_CELLS = 200_000;

export function hourlyData(table: Table, rows: TestRows, best: string): ReportData {
  const { length } = rows.hours;
  const of = (values: Float64Array, index: number): Float64Array =>
    values.subarray(index * length, (index + 1) * length);
  const busiest = table.layout.districts
    .map((district, index) => ({ district, index, mean: mean(of(rows.actual, index)) || 0 }))
    .sort((a, b) => b.mean - a.mean)
    .slice(0, Math.floor(MOST_CELLS / WEEK_HOURS));
  const shown = Math.min(length, WEEK_HOURS * Math.floor(MOST_CELLS / WEEK_HOURS / busiest.length));
  const districts = busiest.map(({ district: { id, name }, index, mean }) => {
    const series = (values: Float64Array): number[] =>
      Array.from(of(values, index).subarray(0, shown), (v) => Math.round(v * 10) / 10);
    const { rmse, mpe } = score(of(rows.actual, index), of(rows.models[best], index));
    return {
      ...{ name: name === id ? id : `${name} (${id})`, index },
      ...{ mean: round4(mean), rmse: round4(rmse), mpe: round4(mpe) },
      ...{ actual: series(rows.actual), predicted: series(rows.models[best]) },
      ...{ low: series(rows.interval.low), high: series(rows.interval.high) },
    };
  });
  const hours = rows.hours.slice(0, shown).map((hour) => table.start + hour);
  return { best, hours, districts };
}
