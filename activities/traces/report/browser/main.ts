import * as Plot from '@observablehq/plot';
import { COLOURS, plot, reportData } from 'headrace/browser';
import type { ReportData } from '../data.ts';

const { classes, confusion, figures, folds } = reportData<ReportData>();

const columns = confusion.some((row) => row[classes.length] > 0) ? [...classes, 'NA'] : classes;
const cells = confusion.flatMap((row, actual) =>
  columns.map((predicted, at) => ({
    actual: classes[actual],
    predicted,
    traces: row[at],
    share: row[at] / (row.reduce((a, b) => a + b) || 1),
  })),
);
plot('confusion', {
  height: 70 + 44 * classes.length,
  marginLeft: 30 + 7 * Math.min(16, Math.max(...classes.map(({ length }) => length))),
  x: { domain: columns, type: 'band' },
  y: { domain: classes, type: 'band' },
  opacity: { type: 'identity' },
  marks: [
    Plot.cell(cells, { x: 'predicted', y: 'actual', fill: COLOURS[0], fillOpacity: ({ share }) => 0.04 + 0.5 * share }),
    Plot.text(cells, { x: 'predicted', y: 'actual', text: 'traces' }),
  ],
});

for (const [at, name] of figures.entries()) {
  const points = folds.flatMap(({ history, bestEpoch }, fold) =>
    history.map((log, epoch) => ({
      fold: `fold ${fold + 1}`,
      epoch: epoch + 1,
      training: log[name],
      validation: log[`val_${name}`],
      kept: epoch === bestEpoch,
    })),
  );
  plot(`curve-${at}`, {
    height: 260,
    x: { interval: 1, type: 'linear', ticks: 5, tickFormat: 'd' },
    y: { grid: true, nice: true, label: null },
    color: { legend: true, range: COLOURS },
    marks: [
      Plot.lineY(points, { x: 'epoch', y: 'training', stroke: 'fold', strokeDasharray: '3 3', strokeWidth: 1 }),
      Plot.lineY(points, { x: 'epoch', y: 'validation', stroke: 'fold', tip: true }),
      Plot.dot(
        points.filter(({ kept }) => kept),
        { x: 'epoch', y: 'validation', fill: 'fold', r: 4 },
      ),
    ],
  });
}
