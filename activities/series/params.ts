import { param, z } from 'headrace/pipeline';
import { predictSourceParams, sourceFlagsTakeEffect, sourceParams } from './source-params.ts';

export const runParams = z
  .object({
    ...sourceParams,
    horizon: z
      .int()
      .min(1)
      .max(10_000)
      .optional()
      .describe('the number of steps to forecast (default: by the step, such as 28 days or 12 months)'),
    season: z
      .array(z.int().min(1).max(100_000))
      .max(3)
      .default([])
      .describe('the length of a season in steps, or 1 for none (default: found from the data)'),
    country: param.country('whose holidays to use, such as GB or DE-BY'),
    levels: z
      .array(z.number().min(1, 'expected a percentage, such as 80').max(99.9))
      .min(1)
      .default([80])
      .meta({ description: "the intervals' levels; the first is low and high", value: 'PERCENT' }),
    folds: z.int().min(1).max(20).default(3).describe('how often the boosted model is fitted anew in the backtests'),
    refit: z.boolean().default(true).describe('publish the model that was tested, and not one fitted on all the data'),
  })
  .refine(({ season }) => season.length < 2 || !season.includes(1), '--season 1 means no season, and takes no other.')
  .refine(
    ({ data, known, future }) => known.length + future.length === 0 || data.length > 0,
    '--known and --future have no effect without --data.',
  )
  .superRefine(sourceFlagsTakeEffect);

export const predictParams = z.object(predictSourceParams).superRefine(sourceFlagsTakeEffect);
