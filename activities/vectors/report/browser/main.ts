import * as Plot from '@observablehq/plot';
import { COLOURS, plot, reportData } from 'headrace/browser';
import type { ReportData } from '../data.ts';

const { sweep, cells, variances } = reportData<ReportData>();

const points = ([1, 10, 100] as const).flatMap((R) =>
  sweep.map((row) => ({ ...row, within: `first ${R}`, recall: row[`recallAt${R}`] })),
);
for (const [id, x, label] of [
  ['by-quota', 'quota', 'quota'],
  ['by-speed', 'perSecond', 'queries a second'],
]) {
  plot(id, {
    height: 280,
    x: { type: 'log', label, ticks: 4 },
    y: { domain: [0, 1], grid: true },
    color: { legend: true, range: COLOURS },
    marks: [Plot.line(points, { x, y: 'recall', stroke: 'within', marker: 'dot', tip: true })],
  });
}

const bars = cells.map((count, power) => ({ from: 2 ** power, to: 2 ** (power + 1), cells: count }));
plot('cells', {
  x: { type: 'log', base: 2, label: 'vectors in the cell', tickFormat: ',d' },
  y: { grid: true },
  marks: [Plot.rectY(bars, { x1: 'from', x2: 'to', y: 'cells', fill: COLOURS[0], inset: 1, tip: true })],
});

const size = variances.length / 2;
const axes = variances.map((variance, at) => ({
  half: at < size ? 'first half' : 'second half',
  axis: 1 + (at % size),
  variance,
}));
plot('variances', {
  marginLeft: 50,
  y: { type: 'log', grid: true },
  color: { legend: true, range: COLOURS },
  marks: [
    Plot.line(
      axes.filter(({ variance }) => variance > 0),
      { x: 'axis', y: 'variance', stroke: 'half', marker: 'dot' },
    ),
  ],
});
