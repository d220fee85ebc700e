import { round4 } from 'headrace/pipeline';
import { MOST_WEEKS_SHOWN, type TestRows } from '../models/test-rows.ts';
import type { Table } from '../table/table.ts';
import type { ReportData } from './data.ts';

const tenths = (values: Float64Array): number[] => Array.from(values, (value) => Math.round(value * 10) / 10);

/** The first test hours of the busiest districts. Their scores use every row. */
export function hourlyData(table: Table, rows: TestRows, best: string): ReportData {
  const busiest = rows.districts
    .map((district, index) => ({ ...district, index, mean: district.mean || 0 }))
    .sort((a, b) => b.mean - a.mean)
    .slice(0, MOST_WEEKS_SHOWN);
  const districts = busiest.map(({ index, mean, scores, actual, models, low, high }) => {
    const { id, name } = table.layout.districts[index];
    const { rmse, mpe } = scores[best];
    return {
      ...{ name: name === id ? id : `${name} (${id})`, index },
      ...{ mean: round4(mean), rmse: round4(rmse), mpe: round4(mpe) },
      ...{ actual: tenths(actual), predicted: tenths(models[best]), low: tenths(low), high: tenths(high) },
    };
  });
  const hours = Array.from(rows.hours.subarray(0, busiest[0].actual.length), (hour) => table.start + hour);
  return { best, hours, districts };
}
