import { NAME, NAME_RULE } from '../config/schema.ts';
import type { Source } from '../store/ref.ts';
import { isTimeZone } from '../time.ts';
import { z } from '../zod.bundled.ts';
import { type FileOptions, flagOf } from './fields.ts';

const storedFile = z.object({ name: z.string(), sha256: z.string().regex(/^[0-9a-f]{64}$/), size: z.int().min(0) });

/** Files, folders, globs or URLs. The client stores the local ones before the run, and leaves refs in their place. */
export function files(description: string, options: FileOptions = {}): z.ZodDefault<z.ZodArray<z.ZodType<Source>>> {
  const source = z.union([z.string().min(1), storedFile], 'expected a path or a URL');
  return z.array(source).default([]).meta({ description, files: options, value: 'FILE' });
}

/** An optional date, such as `2014-06-01`. */
export function date(description: string): z.ZodOptional<z.ZodISODate> {
  return z.iso.date('expected a date such as 2014-06-01').optional().meta({ description, value: 'DATE' });
}

/** The optional name of a column. */
export function column(description: string): z.ZodOptional<z.ZodString> {
  return z.string().min(1).optional().meta({ description, value: 'NAME' });
}

/** An optional time zone, such as `Europe/Berlin`. */
export function timeZone(description: string): z.ZodOptional<z.ZodString> {
  const zone = z.string().refine(isTimeZone, 'expected a time zone such as Europe/Berlin');
  return zone.optional().meta({ description, value: 'ZONE' });
}

/** An optional country or region, such as `GB` or `DE-BY`, for `calendar.holidaysIn`. */
export function country(description: string): z.ZodOptional<z.ZodString> {
  return z.string().min(1).optional().meta({ description, value: 'CODE' });
}

/** The order of day, month and year, for dates that leave it open. */
export const dateOrder = z
  .enum(['dmy', 'mdy', 'ymd'])
  .optional()
  .describe('the order of day, month and year, where a file leaves it open');

/** The sheet to read from a workbook. */
export const sheet = z.string().min(1).optional().meta({
  description: 'the sheet to read from a workbook, by name or number (default: the one with the data)',
  value: 'NAME',
});

/** Whether a time names the start or the end of its hour. */
export const hourLabels = z
  .enum(['start', 'end'])
  .optional()
  .describe('which end of its hour a time names (default: as the file says, or else start)');

type Check = (params: Record<string, unknown>, issues: z.RefinementCtx) => void;

/** A check that refuses each of `flags` unless one of `inputs` is given too, as it could take no effect. */
export function onlyWith(inputs: string[], flags: string[]): Check {
  return (params, issues) => {
    const isGiven = (key: string): boolean => `${params[key] ?? ''}` !== '';
    const flag = flags.find(isGiven);
    const needed = inputs.map(flagOf).join(' or ');
    if (flag && !inputs.some(isGiven)) issues.addIssue(`${flagOf(flag)} has no effect without ${needed}.`);
  };
}

/** Joins checks into one, for `superRefine`. */
export function allOf(...checks: Check[]): Check {
  return (params, issues) => {
    for (const check of checks) check(params, issues);
  };
}

/** Whether to fail, rather than train on the processor, where there is no GPU. */
export const requireGpu = z.boolean().default(false).describe('fail rather than train on the processor');

/** The name of a line of model versions. */
export const modelName = z
  .string()
  .regex(NAME, NAME_RULE)
  .optional()
  .meta({ description: "the line of model versions (default: the pipeline's name)", value: 'NAME' });

const force = z.array(z.string()).default([]).meta({ description: 'steps to compute even if cached', value: 'STEP' });

/** Parameters that every pipeline's `run` has. */
export const runParams = {
  name: modelName,
  seed: z.int().min(0).max(0xffffffff).default(1).describe('the seed of every random choice'),
  approve: z.boolean().default(false).describe("wait for a person's approval before making the version current"),
  force,
};

/** Parameters that a pipeline's `run` needs to be scheduled. */
export const dailyRunParams = {
  until: date('use only the data, and compare only with versions, from before this day'),
  refit: z.boolean().default(false).describe('fit a model that passes the gate again, on the test rows too'),
};

/** Parameters that a pipeline's `predict` needs to be scheduled. */
export const dailyPredictParams = {
  until: date('forecast this day, with only the data and the versions from before it'),
};

/** Parameters that every pipeline's `predict` has. */
export const predictParams = {
  name: modelName,
  model: z.int().min(1).optional().meta({ description: 'the version to use (default: the current)', value: 'VERSION' }),
  force,
};

/** An optional area, as `WEST,SOUTH,EAST,NORTH` in degrees. */
export function box(description: string): z.ZodOptional<z.ZodArray<z.ZodNumber>> {
  const ordered = ([west, south, east, north, ...more]: number[]): boolean =>
    more.length === 0 && -180 <= west && west < east && east <= 180 && -90 <= south && south < north && north <= 90;
  const corners = z.array(z.number()).refine(ordered, 'expected WEST,SOUTH,EAST,NORTH in degrees');
  return corners.optional().meta({ description, value: 'W,S,E,N' });
}

/** A latitude in degrees. `of` completes its help text, as `of the place` does. */
export function latitude(of: string): z.ZodNumber {
  return z
    .number('expected degrees north, such as 58.4')
    .min(-90)
    .max(90)
    .meta({ description: `the latitude ${of}`, value: 'DEGREES' });
}

/** A longitude in degrees. `of` completes its help text, as `of the place` does. */
export function longitude(of: string): z.ZodNumber {
  return z
    .number('expected degrees east, such as 14.8')
    .min(-180)
    .max(180)
    .meta({ description: `the longitude ${of}`, value: 'DEGREES' });
}

/** Makes a parameter optional and keeps its help text, which zod's own `optional` leaves behind. */
export function optional<T extends z.ZodType>(schema: T): z.ZodOptional<T> {
  return schema.optional().meta(schema.meta() ?? {});
}

/** Gives a parameter of `run` another key in a schedule, where `predict` has its own key with another meaning. */
export function scheduledAs<T extends z.ZodType>(key: string, schema: T): T {
  return schema.meta({ ...schema.meta(), scheduledAs: key });
}
