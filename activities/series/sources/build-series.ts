// Builds one series from its rows and from what was stored of it.
import { InputError } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { count } from 'headrace/report';
import { endOf, type Grid, stepsPer, timeAt } from '../grid.ts';
import type { Series } from '../panel.ts';
import { describeStep, formatTime } from '../times.ts';
import type { SeriesRows } from './buckets.ts';
import { firstFrom } from './coverage.ts';
import { layKnown } from './known-values.ts';
import { habitOf, place } from './placing.ts';
import type { Rows } from './rows.ts';
import { type StepValues, stepValues, type Workshop } from './step-values.ts';
import type { Timeline } from './timeline.ts';

export interface SeriesSources extends SeriesRows {
  stored?: Series;
  /** The step after the stored panel's latest. */
  storedEnd?: number;
  /** The rows that hold for all series. */
  shared: Rows;
}

const MOST_STEPS = 10e6;

/** Undefined where the series has no value. */
export function buildSeries(
  { id, rows, stored, storedEnd, shared }: SeriesSources,
  workshop: Workshop,
): Series | undefined {
  const { timeline, intake, findings } = workshop;
  const { grid, covered, missing } = timeline;
  const habit = stored ? stored.habit : habitOf(rows, timeline);
  const placed = place(rows, timeline, habit);
  const steps = stepValues(id, placed, workshop);
  const laid = layValues(id, steps, { stored, storedEnd }, timeline);
  if (!laid) return undefined;
  const series: Series = { id, ...laid, known: [], ended: false, ...(habit && { habit }) };

  const skipped = skippedSteps(timeline).filter((index) => index >= series.start);
  const filled = new Set(skipped.length > 0 ? steps.indexes : []);
  const bridged = skipped.filter((index) => !filled.has(index)).map((index) => index - series.start);
  interpolate(series.values, bridged);
  series.ended = missing === 'zero' ? hasFallenSilent(series.values, grid) : hasStopped(series, covered.to, grid);
  if (intake.known.length > 0) {
    const history = { placed, rows: steps.rows };
    layKnown(series, { stored, history, shared: place(shared, timeline, habit) }, workshop);
    for (const [column, values] of series.known.entries())
      interpolate(
        values,
        bridged.filter((at) => Number.isNaN(values[at])),
        intake.known[column].holdsTexts,
      );
  }

  if (missing === 'unknown' && isCoarse(steps.indexes)) findings.coarse.add(() => quote(id));
  if (series.ended) findings.ended.push(id);
  for (let at = 0; at < series.values.length; at++) if (Number.isNaN(series.values[at])) findings.missingSteps++;
  if (missing === 'zero') {
    const from = steps.indexes[0] ?? Math.max(covered.from, storedEnd ?? covered.from);
    const spanned = series.start + series.values.length - from;
    findings.missingSteps += Math.max(
      0,
      spanned - steps.indexes.length - bridged.filter((at) => at < series.values.length).length,
    );
  }
  return series;
}

/** The stored values before the first row, then the rows' values. */
function layValues(
  id: string,
  { indexes, values }: StepValues,
  { stored, storedEnd = -Infinity }: Pick<SeriesSources, 'stored' | 'storedEnd'>,
  { grid, covered, missing }: Timeline,
): Pick<Series, 'start' | 'values'> | undefined {
  const last = indexes.at(-1);
  const first = indexes[0] ?? covered.to;
  const start = Math.min(first, stored?.start ?? first);
  const end = last === undefined || missing === 'zero' ? Math.max(covered.to, (last ?? -Infinity) + 1) : last + 1;
  if (end - start > MOST_STEPS) {
    const [from, to] = [start, end - 1].map((index) => formatTime(grid, timeAt(grid, index)));
    throw new InputError(
      `Series ${quote(id)} runs from ${from} to ${to}, which is over ${count(MOST_STEPS)} steps of one ${describeStep(grid)}. Correct its dates, or give a longer step with --every.`,
    );
  }
  const laid = new Float64Array(Math.max(0, end - start)).fill(missing === 'zero' ? 0 : Number.NaN);
  if (stored) {
    // Nothing is known of the steps between the stored data and the files.
    laid.fill(Number.NaN, Math.max(0, storedEnd - start), Math.max(0, covered.from - start));
    if (stored.start < first) laid.set(stored.values.subarray(0, first - stored.start));
  }
  for (let step = 0; step < indexes.length; step++) laid[indexes[step] - start] = values[step];
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  const from = laid.findIndex(isKnown);
  return from < 0 ? undefined : { start: start + from, values: laid.slice(from, laid.findLastIndex(isKnown) + 1) };
}

const skippedByTimeline = new WeakMap<Timeline, number[]>();

/** The steps that lie wholly within an hour that a clock change skips, in order. */
function skippedSteps(timeline: Timeline): number[] {
  const { grid, changes } = timeline;
  const skipped = skippedByTimeline.get(timeline) ?? [];
  if (skippedByTimeline.has(timeline)) return skipped;
  for (const [hour, comes] of changes) {
    if (comes > 0) continue;
    for (let index = firstFrom(grid, 60 * hour); endOf(grid, index) <= 60 * (hour + 1); index++) skipped.push(index);
  }
  skippedByTimeline.set(timeline, skipped);
  return skipped;
}

/** Fills each run of these places from the values on its two sides. A category is repeated instead. */
function interpolate(values: Float64Array | Float32Array, places: number[], isCategory = false): void {
  for (let from = 0, to = 1; from < places.length; from = to++) {
    while (places[to] === places[to - 1] + 1) to++;
    const [left, right] = [places[from] - 1, places[to - 1] + 1];
    const sides = [values[left], values[right]].filter((value) => Number.isFinite(value));
    if (sides.length === 0 || right >= values.length) continue;
    const rise = isCategory ? 0 : sides[sides.length - 1] - sides[0];
    for (let at = left + 1; at < right; at++) values[at] = sides[0] + (rise * (at - left)) / (right - left);
  }
}

/** Whether the steps lie evenly apart with others between them, as a monthly series' do among daily ones. */
function isCoarse(indexes: number[]): boolean {
  const first = indexes[1] - indexes[0];
  return (
    indexes.length > 4 &&
    first > 1 &&
    indexes.every((index, at) => at === 0 || Math.abs(index - indexes[at - 1] - first) <= first / 9)
  );
}

/** A silence must be longer than this many steps to be an end: a week, and at least three. */
function graceOf(grid: Grid): number {
  return Math.max(3, stepsPer(grid).week ?? 0);
}

function hasStopped({ start, values }: Series, dataEnd: number, grid: Grid): boolean {
  const silence = dataEnd - start - values.length;
  return silence > graceOf(grid) && silence > gapsIn(values, (value) => !Number.isNaN(value)).longest;
}

/** Whether the zeros at the end go on far longer than the series' own gaps. A few values do not show those gaps. */
function hasFallenSilent(values: Float64Array, grid: Grid): boolean {
  const isFilled = (value: number): boolean => value !== 0 && !Number.isNaN(value);
  const silence = values.length - 1 - values.findLastIndex(isFilled);
  if (silence <= graceOf(grid)) return false;
  const { gaps, longest, mean } = gapsIn(values, isFilled);
  return gaps >= 3 && silence > Math.max(2 * longest, 8 * mean);
}

/** The distances between the filled values. */
function gapsIn(
  values: Float64Array,
  isFilled: (value: number) => boolean,
): { gaps: number; longest: number; mean: number } {
  const first = values.findIndex(isFilled);
  let [last, gaps, longest] = [first, 0, 0];
  for (let at = first + 1; at < values.length; at++) {
    if (!isFilled(values[at])) continue;
    longest = Math.max(longest, at - last);
    last = at;
    gaps++;
  }
  return { gaps, longest, mean: (last - first) / gaps };
}
