// Charts as data in the page. The kit's one script draws them with Observable Plot.
import { count } from '../wording.ts';
import type { AxisLabels, ChartSpec } from './chart-spec.ts';
import { type Html, html } from './html.ts';

/** More than a screen can show apart. They keep a report small, and quick to draw. */
const MOST_LINE_POINTS = 4000;
const MOST_DOTS = 3000;
const MOST_BARS = 60;
const MOST_CLASSES = 20;

type Numbers = ArrayLike<number>;

/**
 * Draws a line for each series. `x` holds numbers, or ISO dates or times, in rising order. NaN leaves a gap.
 *
 * ```ts
 * lineChart({ x: dates, series: { actual, predicted }, band: { low, high }, yLabel: 'sales' });
 * ```
 */
export function lineChart(
  options: {
    x: Numbers | string[];
    series: Record<string, Numbers>;
    band?: { low: Numbers; high: Numbers };
  } & AxisLabels,
): Html {
  const { x, series, band, ...labels } = options;
  checkLengths('lineChart', { x, ...series, ...band });
  const rows = outline(x.length, Object.values(series));
  const picked = (values: Numbers): number[] => rows.map((row) => rounded(values[row]));
  return element({
    kind: 'line',
    x: rows.map((row) => positionOf(x[row])),
    isTime: typeof x[0] === 'string',
    series: Object.entries(series).map(([name, values]) => ({ name, values: picked(values) })),
    band: band && { low: picked(band.low), high: picked(band.high) },
    ...labels,
  });
}

/** Draws a horizontal bar for each label, in the given order. `label` names the values' axis. */
export function barChart({ labels, values, label }: { labels: string[]; values: Numbers; label?: string }): Html {
  checkLengths('barChart', { labels, values });
  const shown = labels.slice(0, MOST_BARS);
  const note = shown.length < labels.length && `These are the first ${shown.length} of ${count(labels.length)}.`;
  return element({ kind: 'bar', labels: shown, values: shown.map((_, at) => rounded(values[at])), label }, note);
}

/** Draws a dot for each pair. `diagonal` adds the line on which the two are equal, as for actual and predicted values. */
export function scatterChart(options: { x: Numbers; y: Numbers; diagonal?: boolean } & AxisLabels): Html {
  const { x, y, diagonal = false, ...labels } = options;
  checkLengths('scatterChart', { x, y });
  const known = range(x.length).filter((row) => Number.isFinite(x[row]) && Number.isFinite(y[row]));
  const stride = Math.max(1, known.length / MOST_DOTS);
  const rows = range(Math.min(known.length, MOST_DOTS)).map((at) => known[Math.floor(at * stride)]);
  const note =
    rows.length < known.length && `These are ${count(rows.length)} of ${count(known.length)} points, evenly picked.`;
  const picked = (values: Numbers): number[] => rows.map((row) => rounded(values[row]));
  return element({ kind: 'scatter', x: picked(x), y: picked(y), diagonal, ...labels }, note);
}

/** Counts the finite values in bins of equal width, 30 unless `bins` says otherwise. */
export function histogram({ values, label, bins = 30 }: { values: Numbers; label?: string; bins?: number }): Html {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  const low = sorted[0] ?? 0;
  const high = sorted.at(-1) ?? 0;
  const counts: number[] = Array(high > low ? bins : 1).fill(0);
  const width = high > low ? (high - low) / bins : 1;
  for (const value of sorted) counts[Math.min(counts.length - 1, Math.floor((value - low) / width))]++;
  return element({ kind: 'histogram', edges: range(counts.length + 1).map((at) => low + at * width), counts, label });
}

/** Counts the rows of each actual class by the class that was predicted for them. */
export function confusionChart({
  actual,
  predicted,
}: Record<'actual' | 'predicted', ArrayLike<number | string>>): Html {
  checkLengths('confusionChart', { actual, predicted });
  const sizes = new Map<string, number>();
  for (const value of [...Array.from(actual), ...Array.from(predicted)])
    sizes.set(String(value), (sizes.get(String(value)) ?? 0) + 1);
  const commonest = [...sizes].sort(([, a], [, b]) => b - a).slice(0, MOST_CLASSES);
  const classes = commonest.map(([name]) => name).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const counts = classes.map(() => classes.map(() => 0));
  for (let row = 0; row < actual.length; row++) {
    const from = classes.indexOf(String(actual[row]));
    const to = classes.indexOf(String(predicted[row]));
    if (from >= 0 && to >= 0) counts[from][to]++;
  }
  const note =
    classes.length < sizes.size && `These are the ${classes.length} commonest of ${count(sizes.size)} classes.`;
  return element({ kind: 'confusion', classes, counts }, note);
}

function element(spec: ChartSpec, note: string | false = false): Html {
  return html`<div class="chart" data-chart="${JSON.stringify(spec)}"></div>${note && html`<p class="note">${note}</p>`}`;
}

/** The rows that keep a long line's shape: in each stretch, those where a series is at its lowest and its highest. */
function outline(length: number, series: Numbers[]): number[] {
  if (length <= MOST_LINE_POINTS) return range(length);
  const stretch = Math.ceil((2 * series.length * length) / MOST_LINE_POINTS);
  const kept = new Set([0, length - 1]);
  for (let first = 0; first < length; first += stretch) {
    for (const values of series) {
      let lowest = first;
      let highest = first;
      for (let row = first; row < Math.min(length, first + stretch); row++) {
        if (values[row] < values[lowest] || Number.isNaN(values[lowest])) lowest = row;
        if (values[row] > values[highest] || Number.isNaN(values[highest])) highest = row;
      }
      kept.add(lowest).add(highest);
    }
  }
  return [...kept].sort((a, b) => a - b);
}

/** A time with no zone is drawn as it is written, whatever the reader's zone. */
function positionOf(value: number | string): number {
  if (typeof value === 'number') return value;
  const hasClock = /^\d{4}-\d\d-\d\d[T ][\d:.]+$/.test(value);
  const position = /^\d{4}-\d\d/.test(value)
    ? Date.parse(hasClock ? `${value.replace(' ', 'T')}Z` : value)
    : Number.NaN;
  if (Number.isNaN(position))
    throw new TypeError(`lineChart takes numbers or ISO dates for x, and "${value}" is neither.`);
  return position;
}

function checkLengths(chart: string, arrays: Record<string, ArrayLike<unknown>>): void {
  const [[firstName, first], ...others] = Object.entries(arrays);
  const odd = others.find(([, values]) => values.length !== first.length);
  if (odd)
    throw new RangeError(`${chart} has ${first.length} values in ${firstName}, and ${odd[1].length} in ${odd[0]}.`);
}

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const rounded = (value: number): number => (Number.isFinite(value) ? Number(value.toPrecision(9)) : Number.NaN);
