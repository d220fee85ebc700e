// Charts as data in the page. The kit's one script draws them with Observable Plot.
import { countValues } from '../ml/table/columns.ts';
import { count } from '../wording.ts';
import type { Axes, ChartSpec, LineStyle, Scale } from './chart-spec.ts';
import { type Html, html, NOTHING_TO_DRAW } from './html.ts';

/** More than a screen can show apart. They keep a report small, and quick to draw. */
const MOST_LINE_POINTS = 4000;
const MOST_DOTS = 3000;
const MOST_BARS = 60;
const MOST_CLASSES = 20;

type Numbers = ArrayLike<number>;

/**
 * Draws a line for each series. `x` holds numbers, or ISO dates or times, in rising order. NaN leaves a gap.
 * `markers` marks each value, `highlight` names a series to draw thicker, and `zones` shades ranges of y, each
 * `{ name, top, colour }`. `xScale` and `yScale` may be `log` or `sqrt`, `yIncludes` lists values that the y axis must
 * reach, and `height` is in pixels.
 *
 * ```ts
 * lineChart({ x: dates, series: { actual, predicted }, band: { low, high }, yLabel: 'sales' });
 * ```
 */
export function lineChart(
  options: {
    x: Numbers | string[];
    series: Record<string, Numbers>;
    /** Dashed lines, each in the colour of the series of its name, such as a training loss beside a validation loss. */
    dashed?: Record<string, Numbers>;
    band?: { low: Numbers; high: Numbers };
    /** Dots over the lines, such as measurements over a forecast. */
    points?: { x: Numbers | string[]; y: Numbers };
  } & Axes &
    LineStyle,
): Html {
  const { x, series, dashed = {}, band, points = { x: [], y: [] }, ...layout } = options;
  checkLengths('lineChart', { x, ...series, ...band });
  checkLengths('lineChart', { x, ...dashed });
  checkLengths('lineChart', { 'points.x': points.x, 'points.y': points.y });
  const rows = outline(x.length, [...Object.values(series), ...Object.values(dashed)]);
  const picked = (values: Numbers): number[] => rows.map((row) => rounded(onScale(values[row], layout.yScale)));
  const named = (lines: Record<string, Numbers>): { name: string; values: number[] }[] =>
    Object.entries(lines).map(([name, values]) => ({ name, values: picked(values) }));
  const positions = Array.from<number | string, number>(points.x, positionOf);
  const dots = pickDots(positions, points.y, layout);
  return element(
    {
      kind: 'line',
      x: rows.map((row) => onScale(positionOf(x[row]), layout.xScale)),
      isTime: typeof x[0] === 'string',
      series: named(series),
      dashed: named(dashed),
      band: band && { low: picked(band.low), high: picked(band.high) },
      points: { x: dots.rows.map((row) => positions[row]), y: dots.rows.map((row) => rounded(points.y[row])) },
      ...layout,
    },
    dots.note,
  );
}

/** Draws a horizontal bar for each label, in the given order. `label` names the values' axis. */
export function barChart({ labels, values, label }: { labels: string[]; values: Numbers; label?: string }): Html {
  checkLengths('barChart', { labels, values });
  const shown = labels.slice(0, MOST_BARS);
  const note = shown.length < labels.length && `These are the first ${shown.length} of ${count(labels.length)}.`;
  return element({ kind: 'bar', labels: shown, values: shown.map((_, at) => rounded(values[at])), label }, note);
}

/**
 * Draws a dot for each pair. `diagonal` adds the line on which the two are equal, as for actual and predicted values.
 * `names` has each dot's name, which shows under the pointer. The axes take the same options as in `lineChart`.
 */
export function scatterChart(options: { x: Numbers; y: Numbers; names?: string[]; diagonal?: boolean } & Axes): Html {
  const { x, y, names, diagonal = false, ...axes } = options;
  checkLengths('scatterChart', { x, y, ...(names && { names }) });
  const { rows, note } = pickDots(x, y, axes);
  const picked = (values: Numbers): number[] => rows.map((row) => rounded(values[row]));
  return element(
    { kind: 'scatter', x: picked(x), y: picked(y), names: names && rows.map((row) => names[row]), diagonal, ...axes },
    note,
  );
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

/**
 * Draws a grid of cells, each coloured by its value. `values` is rows × columns, and NaN leaves a cell empty. `label`
 * names the values.
 *
 * ```ts
 * heatmap({ rows: ['North', 'South'], columns: [2024, 2025], values: [3, 4, 1, 2], label: 'sales', xLabel: 'year' });
 * ```
 */
export function heatmap(options: {
  rows: (string | number)[];
  columns: (string | number)[];
  values: Numbers;
  label?: string;
  xLabel?: string;
}): Html {
  const { rows, columns, values, ...labels } = options;
  if (values.length !== rows.length * columns.length)
    throw new RangeError(`heatmap has ${values.length} values for ${rows.length} rows × ${columns.length} columns.`);
  return element({
    kind: 'heatmap',
    rows: rows.map(String),
    columns: columns.map(String),
    values: Array.from(values, rounded),
    ...labels,
  });
}

/**
 * Counts the rows of each actual class by the class that was predicted for them. It shows the 20 commonest classes,
 * unless `classes` lists those to show, in order. Any other prediction, such as "unknown", then gets a column of its own.
 */
export function confusionChart(options: {
  actual: ArrayLike<number | string>;
  predicted: ArrayLike<number | string>;
  classes?: (number | string)[];
}): Html {
  const actual = Array.from(options.actual, String);
  const predicted = Array.from(options.predicted, String);
  checkLengths('confusionChart', { actual, predicted });
  const sizes = countValues([...actual, ...predicted]);
  const commonest = [...sizes].sort(([, a], [, b]) => b - a).slice(0, MOST_CLASSES);
  const classes =
    options.classes?.map(String) ??
    commonest.map(([name]) => name).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const columns = options.classes ? [...new Set([...classes, ...predicted])] : classes;
  const counts = classes.map(() => columns.map(() => 0));
  for (let row = 0; row < actual.length; row++) {
    const from = classes.indexOf(actual[row]);
    const to = columns.indexOf(predicted[row]);
    if (from >= 0 && to >= 0) counts[from][to]++;
  }
  const note =
    !options.classes &&
    classes.length < sizes.size &&
    `These are the ${classes.length} commonest of ${count(sizes.size)} classes.`;
  return element({ kind: 'confusion', classes, columns, counts }, note);
}

function element(spec: ChartSpec, note: string | false = false): Html {
  if (!valuesIn(spec).some(Number.isFinite)) return NOTHING_TO_DRAW;
  return html`<div class="chart" data-chart="${JSON.stringify(spec)}"></div>${note && html`<p class="note">${note}</p>`}`;
}

function valuesIn(spec: ChartSpec): (number | null)[] {
  switch (spec.kind) {
    case 'line':
      return [...spec.series, ...spec.dashed]
        .flatMap(({ values }) => values)
        .concat(spec.points.y, spec.band?.low ?? []);
    case 'scatter':
      return spec.y;
    case 'histogram':
    case 'confusion':
      return spec.counts.flat().filter((rows) => rows > 0);
    default:
      return spec.values;
  }
}

/** The rows whose dots the axes can show, thinned evenly where they are too many. */
function pickDots(x: Numbers, y: Numbers, { xScale, yScale }: Axes): { rows: number[]; note: string | false } {
  const known = range(x.length).filter(
    (row) => Number.isFinite(onScale(x[row], xScale)) && Number.isFinite(onScale(y[row], yScale)),
  );
  const stride = Math.max(1, known.length / MOST_DOTS);
  const rows = range(Math.min(known.length, MOST_DOTS)).map((at) => known[Math.floor(at * stride)]);
  const note =
    rows.length < known.length && `These are ${count(rows.length)} of ${count(known.length)} points, evenly picked.`;
  return { rows, note };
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
const onScale = (value: number, scale?: Scale): number => (scale === 'log' && value <= 0 ? Number.NaN : value);
const rounded = (value: number): number => (Number.isFinite(value) ? Number(value.toPrecision(9)) : Number.NaN);
