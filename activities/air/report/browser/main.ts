import * as Plot from '@observablehq/plot';
import { COLOURS, plot, reportData } from 'headrace/browser';
import { BANDS } from '../../aqi.ts';
import type { ReportData } from '../data.ts';

const BAND_COLOURS = ['#00e400', '#ffe600', '#ff7e00', '#ff0000', '#8f3f97', '#7e0023'];

const { best, days, models } = reportData<ReportData>();

const predicted = new Map(models).get(best) ?? [];
const rows = days.map(({ date, actual, low, high }, row) => ({
  date: new Date(date),
  actual,
  forecast: predicted[row],
  low,
  high,
}));
const top = 1.05 * Math.max(...rows.flatMap(({ actual, forecast }) => [actual, forecast]));
const bands = BANDS.map(({ category, top: to }, at) => ({
  category,
  from: BANDS[at - 1]?.top ?? 0,
  to: at === BANDS.length - 1 ? top : Math.min(to, top),
})).filter(({ from }) => from < top);
plot('forecast', {
  height: 380,
  x: { label: null },
  y: { domain: [0, top], label: 'µg/m³', type: 'sqrt' },
  color: { legend: true, domain: bands.map(({ category }) => category), range: BAND_COLOURS, opacity: 0.5 },
  marks: [
    Plot.rect(bands, { y1: 'from', y2: 'to', fill: 'category', fillOpacity: 0.14 }),
    Plot.areaY(rows, { x: 'date', y1: 'low', y2: 'high', fill: COLOURS[0], fillOpacity: 0.18, clip: true }),
    Plot.lineY(rows, { x: 'date', y: 'forecast', stroke: COLOURS[0] }),
    Plot.dot(rows, { x: 'date', y: 'actual', r: 2, fill: 'var(--ink)', channels: { forecast: 'forecast' }, tip: true }),
  ],
});

const reach = Math.max(2, ...days.flatMap(({ today, actual }) => [actual / today, today / actual]));
const scale = {
  type: 'log',
  domain: [1 / reach, reach],
  ticks: [0.1, 0.2, 0.5, 1, 2, 5, 10].filter((tick) => tick >= 1 / reach && tick <= reach),
  tickFormat: (value: number) => `×${value}`,
  grid: true,
  clamp: true,
} as const;
for (const [name, own] of models) {
  const changes = days.map(({ today, actual }, row) => ({ actual: actual / today, forecast: own[row] / today }));
  plot(`model-${name}`, {
    height: 300,
    x: scale,
    y: scale,
    marks: [
      Plot.line(
        scale.domain.map((value) => [value, value]),
        { stroke: 'var(--faint)', strokeWidth: 1 },
      ),
      Plot.dot(changes, { x: 'actual', y: 'forecast', r: 2.5, fill: COLOURS[name === best ? 0 : 2], fillOpacity: 0.6 }),
    ],
  });
}
