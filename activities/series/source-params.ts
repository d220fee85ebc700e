// The parameters that say which files to read, and how.
import { param, z } from 'headrace/pipeline';
import { parseEvery } from './sources/every.ts';

function columns(description: string): z.ZodDefault<z.ZodArray<z.ZodString>> {
  return z.array(z.string().min(1)).default([]).meta({ description, value: 'COLUMN' });
}

const columnParams = {
  idColumn: columns('the columns that tell the series apart, or none'),
  timeColumn: param.column('the column with the time'),
  valueColumn: columns('the column to forecast; several are a series each, and none counts the rows'),
};

export const sourceParams = {
  data: param.files('tables of values over time, or of events (default: a simulated sample)'),
  future: param.files("the known columns' values for the steps to forecast"),
  ...columnParams,
  known: columns('a column whose future values are known, such as a price or a promotion'),
  every: z
    .string()
    .refine((text) => parseEvery(text) !== undefined, 'expected a step such as 15min, hour, day, 2weeks or month')
    .optional()
    .meta({ description: 'sum the rows by this step, such as 15min, hour, day, week or month', value: 'STEP' }),
  missing: z
    .enum(['unknown', 'zero'])
    .optional()
    .describe('what a step without a value is (default: unknown, and zero for events)'),
  timeZone: param.timeZone('for clock changes, and to convert times in UTC or with an offset to'),
  dateOrder: param.dateOrder,
  sheet: param.sheet,
};

export const predictSourceParams = {
  data: param.files("newer history (default: forecast from where the model's own data ends)"),
  future: sourceParams.future,
  ...columnParams,
  dateOrder: param.dateOrder,
  sheet: param.sheet,
};

/** The source parameters other than the files. */
export type SourceFlags = Partial<Omit<z.output<z.ZodObject<typeof sourceParams>>, 'data' | 'future'>>;

/** Refuses a flag that could take no effect. It is for the `superRefine` of both `run` and `predict`. */
export const sourceFlagsTakeEffect = param.allOf(
  param.onlyWith(['data'], ['valueColumn', 'every', 'missing', 'timeZone']),
  param.onlyWith(['data', 'future'], ['idColumn', 'timeColumn', 'dateOrder', 'sheet']),
);
