import * as Plot from '@observablehq/plot';
import { COLOURS, plot, reportData } from 'headrace/browser';
import type { ReportData } from '../data.ts';

const MODELS = ['anomaly', 'seasonal', 'product', 'sum', 'baseline'] as const;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const { best, timeZone, curve, actual, widths, point, stations, errors } = reportData<ReportData>();

const lines = MODELS.flatMap((model) => curve.map((row) => ({ hour: row.hour, model, '°C': row[model] })));
plot('curve', {
  height: 320,
  x: { ticks: [0, 4, 8, 12, 16, 20, 24], label: `hour, ${timeZone}` },
  y: { grid: true, nice: true, label: '°C' },
  color: { legend: true, domain: MODELS, range: COLOURS },
  marks: [
    Plot.areaY(curve, { x: 'hour', y1: 'low', y2: 'high', fill: COLOURS[0], fillOpacity: 0.14 }),
    Plot.lineY(lines, {
      x: 'hour',
      y: '°C',
      stroke: 'model',
      strokeWidth: ({ model }) => (model === best ? 3 : 1.3),
      tip: true,
    }),
    Plot.dot(actual, { x: ([minute]) => minute / 60, y: ([, value]) => value, fill: 'var(--ink)', r: 3.5 }),
  ],
});

for (const axis of ['km', 'days', 'hours'] as const) {
  const { plain, seasonal } = widths;
  const shown = [...new Set([plain[axis] / 2, plain[axis], 2 * plain[axis], seasonal[axis]])].sort((a, b) => a - b);
  const reach = axis === 'hours' ? 12 : 2 * shown[shown.length - 1];
  const named = (width: number): string => `${width} ${width === 1 ? axis.replace(/s$/, '') : axis}`;
  const points = shown.flatMap((width) =>
    Array.from({ length: 81 }, (_, at) => ({
      d: (at * reach) / 80,
      width: named(width),
      weight: Math.exp(-(((at * reach) / 80 / width) ** 2)),
    })),
  );
  plot(`kernel-${axis}`, {
    x: { label: `${axis} apart`, ticks: 5 },
    y: { grid: true, ticks: 4 },
    color: { legend: true, domain: shown.map(named), range: COLOURS },
    marks: [Plot.lineY(points, { x: 'd', y: 'weight', stroke: 'width' })],
  });
}

// The margin keeps a lone station from filling the map.
const corners = [point, ...stations].flatMap(({ lat, lon }) => [
  [lon - 0.4, lat - 0.2],
  [lon + 0.4, lat + 0.2],
]);
plot('stations', {
  height: 520,
  margin: 10,
  projection: { type: 'mercator', domain: { type: 'MultiPoint', coordinates: corners } },
  color: { scheme: 'viridis', domain: [0, 1], legend: true, label: 'weight' },
  marks: [
    Plot.graticule(),
    Plot.dot(
      stations.toSorted((a, b) => a.weight - b.weight),
      {
        x: 'lon',
        y: 'lat',
        r: { value: ({ weight }: { weight: number }) => 2.5 + 4.5 * weight, scale: null },
        fill: 'weight',
        stroke: 'var(--faint)',
        strokeWidth: 0.4,
        sort: null,
        title: ({ name, km }) => `${name}, ${km} km`,
        tip: true,
      },
    ),
    Plot.dot([point], { x: 'lon', y: 'lat', symbol: 'times', r: 7, stroke: COLOURS[1], strokeWidth: 2.5 }),
  ],
});

const cells = (errors ?? []).flatMap((RMSE, at) =>
  RMSE === null ? [] : [{ month: MONTHS[Math.floor(at / 24)], hour: at % 24, RMSE }],
);
plot('errors', {
  height: 300,
  x: { domain: Array.from({ length: 24 }, (_, hour) => hour), ticks: [0, 3, 6, 9, 12, 15, 18, 21], label: 'hour, UTC' },
  y: { domain: MONTHS, label: null },
  color: { scheme: 'viridis', zero: true, legend: true },
  marks: [Plot.cell(cells, { x: 'hour', y: 'month', fill: 'RMSE', tip: true })],
});
