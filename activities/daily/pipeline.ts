import * as param from '../../lib/pipeline/param-types.ts';
import type { Pipeline } from '../../lib/pipeline/pipeline.ts';
import { z } from '../../lib/zod.bundled.ts';

const shared = {
  forecast: z
    .string()
    .optional()
    .describe('its name in temporal.config.ts (default: the first there, or else the taxi sample)'),
  force: param.runParams.force,
};
const day = z.object({
  ...shared,
  date: param.date("the day to forecast (default: today, in the forecast's time zone)"),
});
const days = z
  .object({
    ...shared,
    from: z.iso.date('expected a date such as 2014-06-01'),
    to: z.iso.date('expected a date such as 2014-06-14'),
  })
  .refine(({ from, to }) => from <= to, 'The first day must not be after the last.')
  .refine(
    ({ from, to }) => Date.parse(to) - Date.parse(from) < 1000 * 86_400_000,
    'A backfill takes up to 1,000 days at a time.',
  );

export type DailyParams = z.output<typeof day>;
export type BackfillParams = z.output<typeof days>;

const steps = new URL('./steps.js', import.meta.url).href;

/** Both are runs like any other, and `headrace schedule` starts them. */
export const dailyForecast: Pipeline = {
  name: 'dailyForecast',
  summary: "one day's forecast",
  steps,
  params: { run: day, predict: day },
};
export const backfill: Pipeline = {
  name: 'backfill',
  summary: 'forecasts for past days',
  steps,
  params: { run: days, predict: days },
};
