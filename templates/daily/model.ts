// The one place that says how this pipeline predicts. `headrace predict`, loadModel, the comparison of a new version with
// the current one, and the daily score all come from it.
import { defineFormat, defineModel, measures, type Row } from 'headrace/pipeline';

export interface WeekdayMeans {
  /** The usual value on each day of the week, from Sunday. */
  means: number[];
}

export const weekdayOf = (row: Row): number => new Date(String(row.date).slice(0, 10)).getUTCDay();

export const model = defineModel({
  // When WeekdayMeans changes, raise the version and add a migration, so that stored versions still load.
  format: defineFormat<WeekdayMeans>('weekday-means', 1),
  measure: measures.mae,
  dateColumn: 'date',
  load:
    ({ means }) =>
    (rows) =>
      rows.map((row) => ({ predicted: means[weekdayOf(row)] })),
});
