import { type Cell, defineFormat, saveCsv, step } from 'headrace/pipeline';
import type { Piece } from './csv.ts';
import { forecastMembers, type Models } from './models/members.ts';
import { cellsOf, type Outlook, outlookOf } from './outlook.ts';
import type { Panel, Partition, Series } from './panel.ts';
import { requireFuture, type StepAhead, stepsAhead } from './times.ts';
import { BLEND, type Blend, openPartition, type SeriesModel } from './version.ts';

export interface ForecastInput {
  partition: Partition;
  /** The panel that the partition is of. It may be newer than the model's own. */
  panel: Panel;
  model: SeriesModel;
}

/** What is shown of one partition's forecast. */
export interface Summary {
  /** Its first lines. */
  head: Cell[][];
  /** The sum, by step, of the series that reach the data's end. */
  total: Float64Array;
  /** The ids of the series whose late spike was left out. */
  spiked: string[];
}

export const SUMMARY = defineFormat<Summary>('series-forecast-summary', 1);
export const HEAD_LINES = 10;

/** Forecasts the steps after each series' last value. */
export const forecast = step({ pool: 'cpu' }, async (input: ForecastInput, context): Promise<Piece<Summary>> => {
  const { panel, model } = input;
  const { artifacts } = context;
  const { all, models } = await openPartition(input.partition, model, artifacts);
  const blend = await artifacts.load(BLEND, model.blend);
  const summary: Summary = { head: [], total: new Float64Array(model.setup.horizon), spiked: [] };
  function* linesOfAll(): Generator<Cell[]> {
    for (const series of all) {
      const { steps, outlook, hadSpike } = forecastSeries(series, panel, models, blend);
      if (hadSpike) summary.spiked.push(series.id);
      if (reachesEnd(series, panel)) for (const [at, value] of outlook.predicted.entries()) summary.total[at] += value;
      const lines = steps.map(({ time }, at) => [series.id, time, ...cellsOf(outlook, at)]);
      summary.head.push(...lines.slice(0, HEAD_LINES - summary.head.length));
      yield* lines;
    }
  }
  const lines = await saveCsv('lines.csv', linesOfAll(), context);
  return { lines, figures: await artifacts.save(SUMMARY, summary) };
});

export function reachesEnd({ start, values }: Series, { span }: Panel): boolean {
  return start + values.length === span.to;
}

/** The outlook has an entry for each real step, which a clock change can set off from the grid's. */
export function forecastSeries(
  series: Series,
  panel: Panel,
  models: Models,
  blend: Blend,
): { steps: StepAhead[]; outlook: Outlook; hadSpike: boolean } {
  const steps = stepsAhead(panel, series, models.setup.horizon);
  requireFuture(panel, series, steps);
  const aheads = steps.map(({ index }) => index - series.start - series.values.length);
  const forecasts = forecastMembers(series, models, Math.max(...aheads) + 1);
  const { predicted, intervals } = outlookOf(forecasts, blend);
  const picked = (values: Float64Array): Float64Array => Float64Array.from(aheads, (ahead) => values[ahead]);
  return {
    steps,
    hadSpike: forecasts.hadSpike,
    outlook: {
      predicted: picked(predicted),
      intervals: intervals.map(({ low, high }) => ({ low: picked(low), high: picked(high) })),
    },
  };
}
