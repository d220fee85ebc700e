import { step } from 'headrace/pipeline';
import { addReport, count } from 'headrace/report';
import type { Fold } from './backtests/plan.ts';
import { figuresOf, type Piece } from './csv.ts';
import { SUMMARY, type Summary } from './forecast.ts';
import { countSeries } from './panel.ts';
import { seriesSections } from './report/series.ts';
import { coverageSection, errorSection, weightSection } from './report/tables.ts';
import { SCORED, type Scored } from './score.ts';
import { describeStep } from './times.ts';
import { BLEND, type SeriesModel } from './version.ts';

export interface ReportInput {
  tested: SeriesModel;
  model: SeriesModel;
  test: Fold;
  scored: Piece<Scored>[];
  /** The forecast, where the run could make one. */
  pieces?: Piece<Summary>[];
  simulated: boolean;
}

export const report = step({ pool: 'cpu' }, async ({ tested, model, test, ...input }: ReportInput, context) => {
  const { artifacts } = context;
  const scored = await figuresOf(input.scored, SCORED, context);
  const summaries = input.pieces && (await figuresOf(input.pieces, SUMMARY, context));
  const blend = await artifacts.load(BLEND, model.blend);
  const { grid, horizon, seasons } = model.setup;
  const periods = [...seasons.short, ...seasons.long];
  const series = countSeries(model.panel);
  const summary = [
    `${count(series)} series by the ${describeStep(grid)}, forecast ${count(horizon)} steps ahead.`,
    periods.length > 0 ? `The values repeat every ${periods.join(' and every ')} steps.` : 'No season was found.',
    `The test window is the last ${count(test.heldBack)} steps of each series.`,
  ];
  await addReport(
    {
      title: input.simulated ? 'Sales of a simulated shop' : 'Series forecast',
      summary: summary.join(' '),
      sections: [
        ...(await seriesSections({ tested, model, test, scored, summaries, blend }, artifacts)),
        errorSection(scored),
        coverageSection(scored, blend.intervals.levels),
        weightSection(blend.weights),
      ],
    },
    context,
  );
});
