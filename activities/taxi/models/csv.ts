import { formatHour, numberCell, textCell } from 'headrace/pipeline';
import type { Table } from '../table/table.ts';

/** A row for every district and hour, a district at a time. Each column is districts × hours. */
export function* hourlyCsv(table: Table, hours: number[], columns: Record<string, Float64Array>): Generator<string> {
  const times = hours.map((hour) => formatHour(table.start + hour));
  const series = Object.values(columns);
  yield `district,hour,${Object.keys(columns)}\n`;
  for (const [district, { id }] of table.layout.districts.entries()) {
    const name = textCell(id);
    yield times
      .map(
        (time, at) => `${name},${time},${series.map((values) => numberCell(values[district * hours.length + at]))}\n`,
      )
      .join('');
  }
}
