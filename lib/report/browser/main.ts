// Draws the charts of `charts.ts`. This file runs in the browser.
import * as Plot from '@observablehq/plot';
import { COLOURS, plotByWidth, tipFigure } from '../browser.ts';
import type { Axes, ChartSpec, Scale } from '../chart-spec.ts';
import { logTicks, timeTicks, wholeTicks } from '../ticks.ts';

type Spec<Kind> = Extract<ChartSpec, { kind: Kind }>;

const LETTER_PIXELS = 7;
const MOST_LETTERS = 20;

const shortened = (text: string): string => (text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS - 1)}…` : text);
const widthOf = (labels: string[]): number =>
  16 + LETTER_PIXELS * Math.max(2, ...labels.map((label) => shortened(label).length));
const indexes = (values: unknown[]): number[] => values.map((_, index) => index);

function axis(label?: string, scale: Scale = 'linear'): Plot.ScaleOptions {
  return { label: label ?? null, type: scale, ...(scale === 'log' && { ticks: 4, tickFormat: ',~g' }) };
}

/** An unseen mark, which stretches the y axis. */
const stretch = ({ yIncludes = [] }: Axes): Plot.Markish => Plot.ruleY(yIncludes, { stroke: 'none' });

function numberAxis(values: number[], { xLabel, xScale = 'linear' }: Axes, width: number): Plot.ScaleOptions {
  const ticks = xScale === 'log' && values.length > 0 ? logTicks : wholeTicks;
  return { ...axis(xLabel, xScale), ...ticks(values, width) };
}

function lineAxis(spec: Spec<'line'>, width: number): Plot.ScaleOptions {
  const known = [...spec.x.filter((value) => value !== null), ...spec.points.x];
  if (spec.isTime) return { label: spec.xLabel ?? null, type: 'utc', ...timeTicks(known, width) };
  return numberAxis(known, spec, width);
}

/** The zones that the chart's values reach into. The last one ends just above the highest value. */
function zonesShown({
  zones = [],
  series,
  dashed,
  band,
  points,
  yIncludes = [],
}: Spec<'line'>): { name: string; colour: string; from: number; to: number }[] {
  const values = [
    ...[...series, ...dashed].flatMap((line) => line.values),
    ...(band?.high ?? []),
    ...points.y,
    ...yIncludes,
  ];
  const highest = 1.05 * values.reduce<number>((most, value) => Math.max(most, value ?? 0), 0);
  return zones
    .map(({ name, colour, top }, at) => ({
      name,
      colour,
      from: zones[at - 1]?.top ?? 0,
      to: Math.min(top ?? highest, highest),
    }))
    .filter(({ from }) => from < highest);
}

function line(spec: Spec<'line'>, width: number): Plot.PlotOptions {
  const { x, isTime, series, dashed, band, points, markers, highlight } = spec;
  const positionOf = (value: number | null): Date | number | null =>
    isTime && value !== null ? new Date(value) : value;
  const positions = x.map(positionOf);
  const [solid, broken] = [series, dashed].map((lines) =>
    lines.flatMap(({ name, values }) => values.map((y, at) => ({ x: positions[at], y, series: name }))),
  );
  const dots = points.x.map((value, at) => ({ x: positionOf(value), y: points.y[at] }));
  const zones = zonesShown(spec);
  const names = [...new Set([...series, ...dashed].map(({ name }) => name))];
  const thickness = x.length > 500 ? 0.8 : 1.5;
  return {
    height: spec.height ?? 260,
    marginLeft: 60,
    x: lineAxis(spec, width),
    y: { ...axis(spec.yLabel, spec.yScale), grid: true },
    color: {
      domain: [...names, ...zones.map(({ name }) => name)],
      range: [...names.map((_, at) => COLOURS[at % COLOURS.length]), ...zones.map(({ colour }) => colour)],
      legend: names.length + zones.length > 1,
    },
    marks: [
      stretch(spec),
      zones.length > 0 ? Plot.rect(zones, { y1: 'from', y2: 'to', fill: 'name', fillOpacity: 0.14 }) : null,
      band &&
        Plot.areaY(positions, { x: positions, y1: band.low, y2: band.high, fill: 'currentColor', fillOpacity: 0.12 }),
      Plot.lineY(broken, { x: 'x', y: 'y', z: 'series', stroke: 'series', strokeDasharray: '3 3', strokeWidth: 1 }),
      Plot.lineY(solid, {
        x: 'x',
        y: 'y',
        z: 'series',
        stroke: 'series',
        strokeWidth: ({ series }) => (series === highlight ? 2 * thickness : thickness),
        marker: markers || x.length === 1 ? 'dot' : undefined,
      }),
      Plot.dot(dots, { x: 'x', y: 'y', fill: 'currentColor', r: dots.length > 50 ? 2 : 3.5 }),
      Plot.tip(
        [...dots, ...solid],
        Plot.pointer({ x: 'x', y: 'y', channels: { series: 'series' }, format: { y: tipFigure } }),
      ),
    ],
  };
}

/** Bars stand by position, as two labels may be the same. Long labels stand on the bars, which have room for them. */
function bar({ labels, values, label }: Spec<'bar'>, width: number): Plot.PlotOptions {
  const title = labels.map((name, at) => `${name}: ${values[at] ?? '–'}`);
  const y = indexes(labels);
  const isLong = labels.some(({ length }) => length > MOST_LETTERS);
  const marginLeft = isLong ? 8 : widthOf(labels);
  return {
    height: 50 + 24 * labels.length,
    marginLeft,
    x: {
      label: label ?? null,
      grid: true,
      ...wholeTicks([0, ...values.filter((value) => value !== null)], width - marginLeft + 60),
    },
    y: { type: 'band', label: null, axis: isLong ? null : 'left', tickFormat: (at: number) => labels[at] },
    marks: [
      Plot.barX(values, { x: values, y, fill: COLOURS[0], fillOpacity: isLong ? 0.35 : 1, title }),
      Plot.ruleX([0]),
      isLong
        ? Plot.text(labels, {
            y,
            text: labels,
            frameAnchor: 'left',
            dx: 5,
            lineWidth: 24,
            textOverflow: 'ellipsis',
            title,
          })
        : null,
    ],
  };
}

function scatter(spec: Spec<'scatter'>, width: number): Plot.PlotOptions {
  const { x, y, names, diagonal } = spec;
  const ends = [Math.min(...x, ...y), Math.max(...x, ...y)];
  return {
    height: spec.height ?? 320,
    marginLeft: 60,
    x: { ...numberAxis(x, spec, width), grid: true },
    y: { ...axis(spec.yLabel, spec.yScale), grid: true },
    marks: [
      stretch(spec),
      diagonal ? Plot.line(ends, { x: ends, y: ends, strokeDasharray: '4 4', strokeWidth: 1 }) : null,
      Plot.dot(x, {
        x,
        y,
        r: 2.5,
        fill: COLOURS[0],
        fillOpacity: x.length > 500 ? 0.3 : 0.7,
        title: names,
        tip: names !== undefined,
      }),
    ],
  };
}

function histogram({ edges, counts, label }: Spec<'histogram'>): Plot.PlotOptions {
  return {
    marginLeft: 60,
    x: { label: label ?? null, ticks: 5 },
    y: { label: 'rows', grid: true, ticks: Math.min(5, Math.max(...counts)), tickFormat: ',d' },
    marks: [
      Plot.rectY(counts, { x1: edges.slice(0, -1), x2: edges.slice(1), y: counts, fill: COLOURS[0], insetLeft: 1 }),
      Plot.ruleY([0]),
    ],
  };
}

function heatmap({ rows, columns, values, label, xLabel }: Spec<'heatmap'>): Plot.PlotOptions {
  const cells = values
    .map((value, at) => ({ row: Math.floor(at / columns.length), column: at % columns.length, value }))
    .filter(({ value }) => value !== null);
  // As many columns are named as a phone has room for.
  const stride = Math.ceil((columns.length * widthOf(columns)) / 260);
  return {
    height: 50 + 21 * rows.length,
    marginLeft: widthOf(rows),
    x: {
      domain: indexes(columns),
      ticks: indexes(columns).filter((at) => at % stride === 0),
      tickFormat: (at: number) => shortened(columns[at]),
      label: xLabel ?? null,
    },
    y: { domain: indexes(rows), tickFormat: (at: number) => shortened(rows[at]), label: null },
    color: { type: 'linear', scheme: 'viridis', zero: true, legend: true, label: label ?? null },
    marks: [
      Plot.cell(cells, {
        x: 'column',
        y: 'row',
        fill: 'value',
        title: ({ row, column, value }) => `${rows[row]}, ${columns[column]}: ${value}`,
        tip: true,
      }),
    ],
  };
}

/** A cell is shaded by its share of its row, so that a rare class shows as well as a common one. */
function confusion({ classes, columns, counts }: Spec<'confusion'>): Plot.PlotOptions {
  const cells = counts.flatMap((row, actual) => {
    const total = Math.max(
      1,
      row.reduce((sum, count) => sum + count, 0),
    );
    return row.map((count, predicted) => ({ actual, predicted, count, share: count / total }));
  });
  const band = { type: 'band', tickFormat: (at: number) => shortened(columns[at]) } as const;
  const isCrowded = columns.length * widthOf(columns) > 260;
  const marginBottom = isCrowded ? 30 + 0.7 * widthOf(columns) : 44;
  return {
    height: 20 + marginBottom + 34 * classes.length,
    marginLeft: 20 + widthOf(classes),
    marginBottom,
    x: { ...band, label: 'predicted', tickRotate: isCrowded ? -40 : 0 },
    y: { ...band, label: 'actual' },
    marks: [
      Plot.cell(cells, {
        x: 'predicted',
        y: 'actual',
        fill: COLOURS[0],
        fillOpacity: ({ share }) => 0.05 + 0.45 * share,
        inset: 0.5,
        title: ({ actual, predicted }) => `${classes[actual]} taken for ${columns[predicted]}`,
      }),
      Plot.text(cells, { x: 'predicted', y: 'actual', text: 'count' }),
    ],
  };
}

const DRAWINGS = { line, bar, scatter, histogram, heatmap, confusion };

for (const [index, box] of document.querySelectorAll<HTMLElement>('[data-chart]').entries()) {
  const spec: ChartSpec = JSON.parse(box.dataset.chart ?? '');
  box.id = `headrace-chart-${index}`;
  plotByWidth(box.id, (width) => ({ ariaLabel: `${spec.kind} chart`, ...DRAWINGS[spec.kind](spec as never, width) }));
}
