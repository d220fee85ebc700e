import { conformRows } from './conform-rows.ts';
import type { Dataset, DatasetColumn } from './dataset.ts';

/**
 * Makes a dataset of rows, such as those of a query or with features that a step has computed.
 *
 * ```ts
 * const dataset = datasetOf([{ day: '2025-01-06', sold: 12 }], [{ name: 'day', kind: 'date' }, { name: 'sold', kind: 'number' }]);
 * ```
 */
export function datasetOf(rows: object[], columns: DatasetColumn[]): Dataset {
  const conformed = conformRows(rows as Record<string, unknown>[], columns);
  const values = columns.map(({ name, kind }) =>
    kind === 'number'
      ? Float64Array.from(conformed, (row) => (row[name] as number | null) ?? Number.NaN)
      : conformed.map((row) => row[name] as string | null),
  );
  return { columns, rows: rows.length, values };
}
