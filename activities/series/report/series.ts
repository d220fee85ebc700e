// The report's charts of the total, and of the largest and the worst series.
import { mean } from 'headrace/ml';
import type { Artifacts } from 'headrace/pipeline';
import { count, figure, type Html, html, lineChart, section } from 'headrace/report';
import { casesOf } from '../backtests/cases.ts';
import { intervalsOf } from '../backtests/intervals.ts';
import type { Fold } from '../backtests/plan.ts';
import { forecastSeries, reachesEnd, type Summary } from '../forecast.ts';
import { Calendar } from '../models/calendar.ts';
import { fillGaps, lastOf } from '../models/history.ts';
import { forecastMembers } from '../models/members.ts';
import { type Outlook, outlookOf } from '../outlook.ts';
import { SERIES, type Series } from '../panel.ts';
import type { Scored } from '../score.ts';
import { timeOf } from '../times.ts';
import { type Blend, modelsFor, openPartition, type SeriesModel } from '../version.ts';

interface Run {
  tested: SeriesModel;
  model: SeriesModel;
  test: Fold;
  scored: Scored[];
  summaries?: Summary[];
  blend: Blend;
}

/** Where a series is stored, and what it is ranked by. */
interface Entry {
  partition: number;
  at: number;
  size: number;
  mase: number;
}

const SHOWN = 3;

export async function seriesSections(run: Run, artifacts: Artifacts): Promise<(Html | false)[]> {
  const { entries, total, summed } = await survey(run, artifacts);
  const chartsOf = async (chosen: Entry[]): Promise<Html[]> => {
    const charts: Html[] = [];
    for (const entry of chosen) charts.push(await seriesChart(entry, run, artifacts));
    return charts;
  };
  const note = `The band is the ${run.blend.intervals.levels[0]}% interval. The test forecast was made without the values that it covers.`;
  if (entries.length === 1) return [section('History and forecast', note, await chartsOf(entries))];
  const largest = entries.toSorted((a, b) => b.size - a.size).slice(0, SHOWN);
  const worst = entries
    .filter(({ mase }) => mase >= 0)
    .sort((a, b) => b.mase - a.mase)
    .slice(0, SHOWN);
  return [
    totalSection(total, summed, entries.length, run),
    section('The largest series', note, await chartsOf(largest)),
    entries.length > SHOWN &&
      worst.length > 0 &&
      section('The worst series', 'Those with the highest MASE in the test window.', await chartsOf(worst)),
  ];
}

function stepsShown({ setup }: SeriesModel): number {
  return Math.max(40, 4 * setup.horizon, Math.min(3 * setup.season, 160));
}

/** Ranks every series, and sums those that reach the data's end. */
async function survey(
  { model, scored }: Run,
  artifacts: Artifacts,
): Promise<{ entries: Entry[]; total: Series; summed: number }> {
  const { panel, setup } = model;
  const shown = stepsShown(model);
  const sums = new Float64Array(Math.min(panel.span.to - panel.span.from, 4 * shown));
  const entries: Entry[] = [];
  let [summed, longest] = [0, 0];
  for (const [partition, { series: ref }] of panel.partitions.entries()) {
    for (const [at, series] of (await artifacts.load(SERIES, ref)).entries()) {
      const size = mean(lastOf(series.values, shown).map(Math.abs));
      entries.push({ partition, at, size, mase: scored[partition].mase[at] });
      if (!reachesEnd(series, panel)) continue;
      const values = lastOf(fillGaps(series.values, setup.season), sums.length);
      for (let step = 0; step < values.length; step++) sums[sums.length - values.length + step] += values[step];
      longest = Math.max(longest, values.length);
      summed++;
    }
  }
  const total = { id: 'total', start: panel.span.to - longest, values: lastOf(sums, longest), known: [], ended: false };
  return { entries, total, summed };
}

function totalSection(total: Series, summed: number, all: number, run: Run): Html {
  const { model, summaries, blend } = run;
  const predicted = summaries
    ?.map((summary) => summary.total)
    .reduce((sums, part) => sums.map((sum, step) => sum + part[step]));
  const { setup } = model;
  const own = forecastMembers(total, { setup, calendar: new Calendar(setup) }, setup.horizon);
  const future = predicted && {
    predicted,
    intervals: intervalsOf(blend.intervals, own, predicted),
  };
  const notes = [
    summed < all
      ? `The sum of the ${count(summed)} series, of ${count(all)}, that reach the data's end.`
      : 'The sum of all series.',
    future
      ? "Its band is the one that a single series with this history would get; the total's own errors are not backtested."
      : '',
  ];
  return section('Total', notes.join(' '), chartOf(total, model, undefined, future));
}

async function seriesChart({ partition, at, mase }: Entry, run: Run, artifacts: Artifacts): Promise<Html> {
  const { model, tested, test, blend } = run;
  const stored = model.panel.partitions[partition];
  const { all, models } = await openPartition(stored, tested, artifacts);
  const series = all[at];
  const [last] = casesOf(series, { ...test, origins: test.origins.slice(0, 1) }, models);
  const future = run.summaries && forecastSeries(series, model.panel, await modelsFor(all, model, artifacts), blend);
  const chart = chartOf(series, model, last && outlookOf(last, blend), future?.outlook);
  return html`<h3>${series.id}${mase >= 0 && ` (MASE ${figure(mase, 2)})`}</h3>${chart}`;
}

/** The last values, the test forecast over the end of them, and the forecast after them. */
function chartOf(series: Series, model: SeriesModel, test?: Outlook, future?: Outlook): Html {
  const history = lastOf(series.values, stepsShown(model));
  const length = history.length + (future?.predicted.length ?? 0);
  const first = series.start + series.values.length - history.length;
  const times = Array.from({ length }, (_, step) => timeOf(model.panel, series, first + step).slice(0, 19));
  /** A line over the whole chart, from parts that end with the history and that follow it. */
  const line = (before: ArrayLike<number> = [], after: ArrayLike<number> = []): Float64Array => {
    const values = new Float64Array(length).fill(Number.NaN);
    values.set(before, history.length - before.length);
    values.set(after, history.length);
    return values;
  };
  const [testBand, band] = [test?.intervals[0], future?.intervals[0]];
  return lineChart({
    x: model.setup.grid.unit === 'number' ? times.map(Number) : times,
    series: {
      actual: line(history),
      ...(future && { forecast: line([], future.predicted) }),
      ...(test && { 'test forecast': line(test.predicted) }),
    },
    band: (test || future) && { low: line(testBand?.low, band?.low), high: line(testBand?.high, band?.high) },
    markers: model.setup.horizon === 1,
    height: 220,
  });
}
