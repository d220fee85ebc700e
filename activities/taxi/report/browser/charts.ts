import * as Plot from '@observablehq/plot';
import { COLOURS, plot } from 'headrace/browser';
import type { ReportData } from '../data.ts';
import { DAY_NAMES, dateOf } from './labels.ts';

export function mountCharts({ districts, importance, trips, weather }: ReportData): void {
  const busy = districts.filter(({ mean }) => mean > 0);
  const x = { type: 'log', label: 'pickups an hour', ticks: 4, tickFormat: '~g' } as const;
  const dots = (y: string): Plot.Markish[] => [
    Plot.dot(busy, { x: 'mean', y, fill: COLOURS[0], fillOpacity: 0.7, title: 'name', tip: true }),
  ];
  plot('rmse', { x, y: { grid: true, zero: true, label: 'RMSE' }, marks: dots('rmse') });
  plot('mpe', {
    x,
    y: { grid: true, zero: true, percent: true, label: 'MPE, %' },
    marginBottom: 38,
    marks: dots('mpe'),
  });

  for (const { model, ...measures } of importance) {
    for (const [by, shares] of Object.entries(measures)) plot(`${by}-${model}`, bars(shares));
  }

  const daily = (firstDay: number): { x: (_: unknown, index: number) => Date } => ({
    x: (_, index) => dateOf((firstDay + index) * 24),
  });
  const perDay = Plot.lineY(trips.perDay, {
    ...daily(trips.firstDay),
    stroke: COLOURS[0],
    strokeWidth: trips.perDay.length > 500 ? 0.6 : 1.5,
    tip: true,
  });
  plot('per-day', { marginLeft: 48, y: { grid: true, zero: true, tickFormat: '~s', label: null }, marks: [perDay] });
  const cells = trips.byHourOfWeek.map((pickups, at) => ({
    day: DAY_NAMES[Math.floor(at / 24)],
    hour: at % 24,
    pickups,
  }));
  plot('by-hour', {
    height: 190,
    x: { ticks: [0, 3, 6, 9, 12, 15, 18, 21], label: null },
    y: { domain: DAY_NAMES, label: null },
    color: { scheme: 'viridis', zero: true, legend: true, tickFormat: '~s', label: null },
    marks: [Plot.cell(cells, { x: 'hour', y: 'day', fill: 'pickups', tip: true })],
  });

  if (!weather) return;
  const [rain, lows, highs] = weather.elements;
  const days = daily(weather.firstDay);
  const range = Plot.areaY(lows, { ...days, y1: lows, y2: highs, fill: COLOURS[1], fillOpacity: 0.6 });
  plot('temperature', { x: { ticks: 5 }, y: { grid: true, label: 'lowest to highest, °C' }, marks: [range] });
  const showers = Plot.ruleX(rain, { ...days, y: rain, stroke: COLOURS[0], strokeWidth: rain.length > 200 ? 1 : 3 });
  plot('precipitation', { x: { ticks: 5 }, y: { grid: true, label: 'precipitation, mm' }, marks: [showers] });
}

/** The names stand on the bars, which leaves them room on a phone. */
function bars(shares: [string, number][]): Plot.PlotOptions {
  const y = ([feature]: [string, number]): string => feature;
  return {
    height: 22 * shares.length + 40,
    marginLeft: 8,
    x: { tickFormat: '~%', ticks: 4, label: null },
    y: { axis: null, domain: shares.map(y) },
    marks: [
      Plot.barX(shares, { y, x: ([, share]) => share, fill: COLOURS[0], fillOpacity: 0.35 }),
      Plot.text(shares, { y, text: y, frameAnchor: 'left', dx: 5 }),
    ],
  };
}
