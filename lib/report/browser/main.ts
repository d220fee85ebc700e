// Draws the charts of `charts.ts`. This file runs in the browser.
import * as Plot from '@observablehq/plot';
import { COLOURS, plot } from '../browser.ts';
import type { ChartSpec } from '../chart-spec.ts';

type Spec<Kind> = Extract<ChartSpec, { kind: Kind }>;

const DAY_MS = 86_400_000;
const LETTER_PIXELS = 7;
const MOST_LETTERS = 20;

const shortened = (text: string): string => (text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS - 1)}…` : text);
const widthOf = (labels: string[]): number =>
  16 + LETTER_PIXELS * Math.max(2, ...labels.map((label) => shortened(label).length));
const indexes = (values: unknown[]): number[] => values.map((_, index) => index);

function line({ x, isTime, series, band, xLabel, yLabel }: Spec<'line'>): Plot.PlotOptions {
  const positions = x.map((value) => (isTime ? new Date(value) : value));
  const points = series.flatMap(({ name, values }) => values.map((y, at) => ({ x: positions[at], y, series: name })));
  // A few whole days would otherwise get ticks at noon.
  const isFewDays = isTime && x.every((value) => value % DAY_MS === 0) && x[x.length - 1] - x[0] < 8 * DAY_MS;
  return {
    height: 260,
    marginLeft: 60,
    x: { label: xLabel ?? null, ...(isTime && { type: 'utc' }), ...(isFewDays && { ticks: 'day' }) },
    y: { label: yLabel ?? null, grid: true },
    color: { domain: series.map(({ name }) => name), range: COLOURS, legend: series.length > 1 },
    marks: [
      band &&
        Plot.areaY(positions, { x: positions, y1: band.low, y2: band.high, fill: 'currentColor', fillOpacity: 0.12 }),
      Plot.lineY(points, { x: 'x', y: 'y', stroke: 'series', tip: true, marker: x.length === 1 ? 'dot' : undefined }),
    ],
  };
}

/** Bars stand by position, as two labels may be the same. */
function bar({ labels, values, label }: Spec<'bar'>): Plot.PlotOptions {
  const title = labels.map((name, at) => `${name}: ${values[at] ?? '–'}`);
  return {
    height: 50 + 24 * labels.length,
    marginLeft: widthOf(labels),
    x: { label: label ?? null, grid: true },
    y: { type: 'band', label: null, tickFormat: (at: number) => shortened(labels[at]) },
    marks: [Plot.barX(values, { x: values, y: indexes(labels), fill: COLOURS[0], title }), Plot.ruleX([0])],
  };
}

function scatter({ x, y, diagonal, xLabel, yLabel }: Spec<'scatter'>): Plot.PlotOptions {
  const ends = [Math.min(...x, ...y), Math.max(...x, ...y)];
  return {
    height: 320,
    marginLeft: 60,
    x: { label: xLabel ?? null, grid: true, ticks: 5 },
    y: { label: yLabel ?? null, grid: true },
    marks: [
      diagonal ? Plot.line(ends, { x: ends, y: ends, strokeDasharray: '4 4', strokeWidth: 1 }) : null,
      Plot.dot(x, { x, y, r: 2.5, fill: COLOURS[0], fillOpacity: x.length > 500 ? 0.3 : 0.7 }),
    ],
  };
}

function histogram({ edges, counts, label }: Spec<'histogram'>): Plot.PlotOptions {
  return {
    marginLeft: 60,
    x: { label: label ?? null, ticks: 5 },
    y: { label: 'rows', grid: true },
    marks: [
      Plot.rectY(counts, { x1: edges.slice(0, -1), x2: edges.slice(1), y: counts, fill: COLOURS[0], insetLeft: 1 }),
      Plot.ruleY([0]),
    ],
  };
}

/** A cell is shaded by its share of its row, so that a rare class shows as well as a common one. */
function confusion({ classes, counts }: Spec<'confusion'>): Plot.PlotOptions {
  const cells = counts.flatMap((row, actual) => {
    const total = Math.max(
      1,
      row.reduce((sum, count) => sum + count, 0),
    );
    return row.map((count, predicted) => ({ actual, predicted, count, share: count / total }));
  });
  const axis = { type: 'band', tickFormat: (at: number) => shortened(classes[at]) } as const;
  const isCrowded = classes.length * widthOf(classes) > 260;
  const marginBottom = isCrowded ? 30 + 0.7 * widthOf(classes) : 44;
  return {
    height: 20 + marginBottom + 34 * classes.length,
    marginLeft: 20 + widthOf(classes),
    marginBottom,
    x: { ...axis, label: 'predicted', tickRotate: isCrowded ? -40 : 0 },
    y: { ...axis, label: 'actual' },
    marks: [
      Plot.cell(cells, {
        x: 'predicted',
        y: 'actual',
        fill: COLOURS[0],
        fillOpacity: ({ share }) => 0.05 + 0.45 * share,
        inset: 0.5,
      }),
      Plot.text(cells, { x: 'predicted', y: 'actual', text: 'count' }),
    ],
  };
}

const DRAWINGS = { line, bar, scatter, histogram, confusion };

for (const [index, box] of document.querySelectorAll<HTMLElement>('[data-chart]').entries()) {
  const spec: ChartSpec = JSON.parse(box.dataset.chart ?? '');
  box.id = `headrace-chart-${index}`;
  plot(box.id, { ariaLabel: `${spec.kind} chart`, ...DRAWINGS[spec.kind](spec as never) });
}
