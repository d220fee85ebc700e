import * as Plot from '@observablehq/plot';
import { COLOURS, plot, reportData } from '../../../../lib/report/browser.ts';
import type { ReportData } from '../data.ts';

const { hours = [], days = [] } = reportData<ReportData>();

/** The time as written, whatever offset follows it. */
const wallClock = (time: string): Date => new Date(time.length > 10 ? `${time.replace(' ', 'T').slice(0, 16)}Z` : time);
const times = hours.map(({ time, predicted }) => ({ time: wallClock(time), predicted }));
plot('hours', {
  height: 280,
  marginLeft: 50,
  x: { label: null },
  y: { grid: true, nice: true },
  marks: [Plot.lineY(times, { x: 'time', y: 'predicted', stroke: COLOURS[0], marker: 'dot', tip: true })],
});

const errors = days.flatMap(({ date, error, baseline }) => [
  { date: new Date(date), of: 'forecast', RMSE: error },
  { date: new Date(date), of: 'baseline', RMSE: baseline },
]);
const changes = days
  .filter(({ version }, at) => version !== days[at - 1]?.version)
  .map(({ date, version }) => ({ date: new Date(date), version }));
plot('days', {
  height: 300,
  x: { label: null },
  y: { grid: true, zero: true, nice: true },
  color: { legend: true, domain: ['forecast', 'baseline'], range: COLOURS },
  marks: [
    Plot.ruleX(changes, { x: 'date', stroke: 'var(--faint)', strokeDasharray: '3 3' }),
    Plot.text(changes, {
      x: 'date',
      text: ({ version }) => `v${version}`,
      frameAnchor: 'bottom',
      textAnchor: 'start',
      dx: 4,
      dy: -4,
    }),
    Plot.lineY(errors, { x: 'date', y: 'RMSE', stroke: 'of', marker: 'dot', tip: true }),
  ],
});
