import * as Plot from '@observablehq/plot';
import { COLOURS, plotByWidth, reportData, tipFigure } from '../../../../lib/report/browser.ts';
import { spaced, timeTicks } from '../../../../lib/report/ticks.ts';
import type { ReportData } from '../data.ts';

/** With more days than this, their dots would hide the lines. */
const MOST_DOTS = 60;

const { hours = [], days = [] } = reportData<ReportData>();

function timeAxis(dates: Date[], width: number): Plot.ScaleOptions {
  return { type: 'utc', label: null, inset: 8, ...timeTicks(dates.map(Number), width) };
}

/** The time as written, whatever offset follows it. */
const wallClock = (time: string): Date => new Date(time.length > 10 ? `${time.replace(' ', 'T').slice(0, 16)}Z` : time);
const times = hours.map(({ time, predicted }) => ({ time: wallClock(time), predicted }));
plotByWidth('hours', (width) => ({
  height: 280,
  marginLeft: 60,
  x: timeAxis(
    times.map(({ time }) => time),
    width,
  ),
  y: { grid: true, nice: true },
  marks: [
    Plot.lineY(times, {
      x: 'time',
      y: 'predicted',
      stroke: COLOURS[0],
      marker: 'dot',
      tip: { format: { y: tipFigure } },
    }),
  ],
}));

const errors = days.flatMap(({ date, error, baseline }) => [
  { date: new Date(date), of: 'forecast', RMSE: error },
  { date: new Date(date), of: 'baseline', RMSE: baseline },
]);
const changes = days
  .filter(({ version }, at) => version !== days[at - 1]?.version)
  .map(({ date, version }) => ({ date: new Date(date), version }));
plotByWidth('days', (width) => {
  const span = Date.parse(days[days.length - 1].date) - Date.parse(days[0].date);
  // A version's name takes half the room of a date.
  const named = spaced(
    changes.map(({ date }) => Number(date)),
    2 * width,
    span,
  );
  const isNamed = ({ date }: { date: Date }): boolean => named.includes(Number(date));
  return {
    height: 300,
    marginLeft: 60,
    marginRight: 30,
    x: timeAxis(
      errors.map(({ date }) => date),
      width,
    ),
    y: { grid: true, zero: true, nice: true },
    color: { legend: true, domain: ['forecast', 'baseline'], range: COLOURS },
    marks: [
      Plot.ruleX(changes, {
        x: 'date',
        stroke: 'var(--faint)',
        strokeOpacity: (change) => (isNamed(change) ? 0.7 : 0.2),
        strokeDasharray: '3 3',
      }),
      Plot.text(changes, {
        filter: isNamed,
        x: 'date',
        text: ({ version }) => `v${version}`,
        frameAnchor: 'bottom',
        textAnchor: 'start',
        dx: 4,
        dy: -4,
      }),
      Plot.lineY(errors, {
        x: 'date',
        y: 'RMSE',
        z: 'of',
        stroke: 'of',
        marker: days.length <= MOST_DOTS && 'dot',
        tip: true,
      }),
    ],
  };
});
