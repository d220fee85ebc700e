// The times of a panel's steps, as users read them.
import { calendar, InputError } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { DAY_MINUTES, endOf, type Grid, indexAt, MINUTE_MS, type StepSize, timeAt } from './grid.ts';
import type { Clock, Panel, Series } from './panel.ts';

export interface StepAhead {
  time: string;
  /** Its index on the grid. The two readings of an hour that a clock change repeats have the same. */
  index: number;
}

type Timed = Pick<Panel, 'grid' | 'clock'>;

/** What has been worked out for a panel. Its series mostly share their times. */
interface Memory {
  texts: Map<number, string>;
  ahead: Map<string, StepAhead[]>;
  /** The offsets, in minutes, under which the zone's clocks show a time: none if it is skipped, two if it is repeated. */
  offsetsAt?: (time: number) => number[];
}

const MOST_REMEMBERED = { texts: 500_000, ahead: 1000 };
const memories = new WeakMap<Timed, Memory>();

/** The real steps after a series' last value. With a zone, a skipped hour is left out and a repeated one comes twice. */
export function stepsAhead(
  panel: Timed,
  series: Pick<Series, 'start' | 'values' | 'habit'>,
  horizon: number,
): StepAhead[] {
  const { ahead } = memoryOf(panel);
  const from = series.start + series.values.length;
  const key = `${from} ${horizon} ${series.habit?.shift} ${series.habit?.day}`;
  if (ahead.size > MOST_REMEMBERED.ahead) ahead.clear();
  const steps = ahead.get(key) ?? listSteps(panel, series, from, horizon);
  ahead.set(key, steps);
  return [...steps];
}

function listSteps(panel: Timed, series: Pick<Series, 'habit'>, from: number, horizon: number): StepAhead[] {
  const { offsetsAt } = memoryOf(panel);
  // A step of more than an hour is only shortened or lengthened by a clock change.
  if (!offsetsAt || panel.grid.count > 60)
    return Array.from({ length: horizon }, (_, step) => ({
      time: timeOf(panel, series, from + step),
      index: from + step,
    }));
  const steps: (StepAhead & { instant: number })[] = [];
  for (let index = from, shown = 0; shown < horizon; index++) {
    const wall = timeAt(panel.grid, index, series.habit);
    const offsets = offsetsAt(wall);
    for (const offset of offsets)
      steps.push({
        time: formatTime(panel.grid, wall) + formatOffset(offset, panel.clock),
        index,
        instant: wall - offset,
      });
    if (offsets.length > 0) shown++;
  }
  steps.sort((a, b) => a.instant - b.instant);
  return steps.slice(0, horizon).map(({ time, index }) => ({ time, index }));
}

/** The time of any step, as the series would write it. */
export function timeOf(panel: Timed, { habit }: Pick<Series, 'habit'>, index: number): string {
  return textOf(panel, timeAt(panel.grid, index, habit));
}

/** The index of the step at a time that `timeOf` or `stepsAhead` gave. It is NaN for a text that is no time. */
export function indexOfTime(panel: Timed, series: Pick<Series, 'habit'>, time: string): number {
  const { grid } = panel;
  if (grid.unit === 'number') return indexAt(grid, Number(time));
  const wall = Date.parse(time.length > 10 ? `${time.slice(0, 19)}Z` : time) / MINUTE_MS;
  const shift = grid.unit === 'month' ? 0 : (series.habit?.shift ?? 0) * (grid.unit === 'day' ? DAY_MINUTES : 1);
  return indexAt(grid, wall - shift);
}

/** The times of the earliest and the latest value. A grid with no calendar has none. */
export function spanOf(panel: Timed & Pick<Panel, 'extent'>): { from: string; to: string } | undefined {
  if (panel.grid.unit === 'number') return undefined;
  return { from: textOf(panel, panel.extent.first), to: textOf(panel, lastTimeOf(panel)) };
}

/** The time of the latest value. For a month, a quarter or a year that is dated by its first day, it is the last day. */
export function lastTimeOf({ grid, extent }: Pick<Panel, 'grid' | 'extent'>): number {
  const index = indexAt(grid, extent.last);
  return grid.unit === 'month' && extent.last === timeAt(grid, index) ? endOf(grid, index) - DAY_MINUTES : extent.last;
}

const STEP_NAMES: Record<Grid['unit'], Record<string, number>> = {
  minute: { hour: 60, minute: 1 },
  day: { week: 7, day: 1 },
  month: { year: 12, quarter: 3, month: 1 },
  number: { step: 1 },
};

/** Such as `month` or `30 minutes`. */
export function describeStep({ unit, count }: StepSize): string {
  const fits = ([name, units]: [string, number]): boolean =>
    name === 'quarter' ? count === units : count % units === 0;
  const [name, units] = Object.entries(STEP_NAMES[unit]).find(fits) as [string, number];
  return count === units ? name : `${count / units} ${name}s`;
}

/** Fails where a known column has no value for one of the steps. A series that has ended is exempt. */
export function requireFuture(panel: Panel, series: Series, steps: StepAhead[]): void {
  if (series.ended) return;
  for (const { time, index } of steps) {
    for (let column = 0; column < panel.known.length; column++) {
      const value = series.known[column][index - series.start] ?? Number.NaN;
      if (!Number.isNaN(value) || series.unseen?.[column].includes(index)) continue;
      const lack = `known column ${quote(panel.known[column].name)} has no value for series ${quote(series.id)} at ${time}.`;
      const needed = `${steps[0].time} to ${steps[steps.length - 1].time}`;
      if (panel.futureFiles.length === 0)
        throw new InputError(`The ${lack} Give --future a file with its values from ${needed}.`);
      throw new InputError(`the ${lack} The forecast needs its values from ${needed}.`, {
        file: panel.futureFiles.join(', '),
      });
    }
  }
}

/** A time without an offset, to the grid's precision. */
export function formatTime({ unit }: Pick<Grid, 'unit'>, time: number): string {
  if (unit === 'number') return String(time);
  return new Date(Math.round(time * MINUTE_MS)).toISOString().slice(0, unit === 'minute' ? 19 : 10);
}

function textOf(panel: Timed, time: number): string {
  const { texts } = memoryOf(panel);
  let text = texts.get(time);
  if (text === undefined) {
    const offset = panel.grid.unit === 'minute' ? offsetAt(panel, time) : undefined;
    text = formatTime(panel.grid, time) + (offset === undefined ? '' : formatOffset(offset, panel.clock));
    if (texts.size > MOST_REMEMBERED.texts) texts.clear();
    texts.set(time, text);
  }
  return text;
}

/** A repeated time has its first offset, and a skipped one that of the day before. */
function offsetAt(panel: Timed, time: number): number | undefined {
  const { offsetsAt } = memoryOf(panel);
  if (offsetsAt) return offsetsAt(time)[0] ?? offsetsAt(time - DAY_MINUTES)[0];
  const { offsets } = panel.clock;
  return offsets && (offsets.findLast(({ from }) => from <= time) ?? offsets[0]).minutes;
}

function formatOffset(minutes: number, { zone, offsets = [] }: Clock): string {
  if (zone ? /^(etc\/)?(utc|gmt)$/i.test(zone) : offsets.every((offset) => offset.minutes === 0)) return 'Z';
  return (minutes < 0 ? '-' : '+') + new Date(Math.abs(minutes) * MINUTE_MS).toISOString().slice(11, 16);
}

function memoryOf(panel: Timed): Memory {
  let memory = memories.get(panel);
  if (!memory) {
    const zone = panel.grid.unit === 'minute' ? panel.clock.zone : undefined;
    memory = { texts: new Map(), ahead: new Map(), offsetsAt: zone === undefined ? undefined : offsetsIn(zone) };
    memories.set(panel, memory);
  }
  return memory;
}

function offsetsIn(zone: string): (time: number) => number[] {
  const wallClock = calendar.wallClockIn(zone);
  const offsetOf = (instant: number): number => wallClock(instant * MINUTE_MS) / MINUTE_MS - instant;
  return (time) => {
    const near = new Set([offsetOf(time - DAY_MINUTES), offsetOf(time + DAY_MINUTES)]);
    return [...near].filter((offset) => offsetOf(time - offset) === offset);
  };
}
