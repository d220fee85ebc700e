/** One row of a table, keyed by column name. `null` is a missing value. */
export type TableRow = Record<string, number | string | null>;

/** A column's name and the kind of its values. A date is ISO text, such as `2024-03-01` or `2024-03-01T10:30:00`. */
export interface TableColumn {
  name: string;
  kind: 'number' | 'text' | 'date';
}

export type Value = TableRow[string];

/** A column's value in each row, with null wherever it is missing. */
export function valuesOf(rows: TableRow[], name: string): Value[] {
  if (rows.length > 0 && !rows.some((row) => name in row))
    throw new RangeError(
      `No row has a field "${name}". Their fields are: ${Object.keys(rows[0]).join(', ')}. A missing value is null.`,
    );
  return rows.map((row) => {
    const value = row[name];
    return typeof value === 'string' || Number.isFinite(value) ? value : null;
  });
}

/** How often each value occurs. */
export function countValues<T>(values: Iterable<T>): Map<T, number> {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}
