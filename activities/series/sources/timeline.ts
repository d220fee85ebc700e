// Decides how the rows' times become steps: the grid, what is summed, and which times count.

import { sum } from 'headrace/ml';
import { InputError, type Span } from 'headrace/pipeline';
import { type Notes, quoteAll } from 'headrace/read';
import { count, counted } from 'headrace/report';
import { DAY_MINUTES, endOf, type Grid, indexAt, lengthOf, type StepSize, slotsPerWeek } from '../grid.ts';
import type { Clock, Layout, Panel } from '../panel.ts';
import { describeStep, formatTime } from '../times.ts';
import type { Census } from './census.ts';
import { type ClockChanges, findClock } from './clock.ts';
import { coveredByEvents, coveredByValues } from './coverage.ts';
import { parseEvery } from './every.ts';
import { densityOn, type FoundStep, findStep, gridFor, gridForSums, isSameStep, skipClosed } from './find-step.ts';
import type { Intake } from './intake.ts';
import { realTimes } from './strays.ts';
import type { Survey } from './survey.ts';

export interface Timeline extends Pick<Layout, 'finer' | 'missing'> {
  grid: Grid;
  isSummed: boolean;
  /** Whether summed rows of different tables at one time are all counted, and not only those of the later table. */
  addsTables: boolean;
  /** The first and the last minute whose values are real. The others have stray dates. */
  real: { first: number; last: number };
  /** The steps that the files cover. */
  covered: Span;
  clock: Clock;
  changes: ClockChanges;
}

export interface Evidence {
  intake: Intake;
  census: Census;
  survey: Survey;
}

export interface TimelineOptions extends Partial<Pick<Layout, 'every' | 'missing'>> {
  timeZone?: string;
  cutoff: number;
  earlier?: Panel;
}

/** What is known of the times before a grid is chosen. */
interface Times extends Evidence {
  step?: FoundStep;
  real: Timeline['real'];
  /** The number of values in each real minute. */
  counts: Map<number, number>;
  refuse(cause: string): InputError;
}

type Steps = Pick<Timeline, 'grid' | 'finer' | 'missing' | 'covered'>;

/** Values that are summed are measurements, and no events, where they fill this share of their own steps. */
const DENSE = 0.95;
const MOST_STEPS = { always: 200e6, perValue: 100 };

export function planTimeline(evidence: Evidence, options: TimelineOptions, notes: Notes): Timeline {
  const { intake, census, survey } = evidence;
  const { earlier } = options;
  const file = [...new Set(intake.history.map(({ name }) => name))].slice(0, 3).join(', ');
  const hasCalendar = earlier ? earlier.grid.unit !== 'number' : intake.history[0].hasCalendar;
  const every = options.every === undefined ? undefined : parseEvery(options.every);
  const refuse = (cause: string): InputError => new InputError(cause, { file });
  if (!hasCalendar && every) throw refuse('--every needs dates, and the times are plain counts.');
  if (!hasCalendar && options.cutoff < Infinity) throw refuse('--until needs dates, and the times are plain counts.');

  const step = findStep(survey, hasCalendar);
  const real = realTimes(census.times, earlier?.grid ?? every ?? step ?? { unit: 'day', count: 1 });
  const counts = new Map([...census.times].filter(([time]) => time >= real.first && time <= real.last));
  const times: Times = { ...evidence, step, real, counts, refuse };
  const steps = every ? planSums(every, times, options, notes) : planValues(times, options, notes);
  refuseVast(steps, times);

  if (options.timeZone !== undefined && !earlier)
    notes.flag(
      '--time-zone',
      hasCalendar && [...counts.keys()].some((time) => time % DAY_MINUTES !== 0),
      'the times have no time of day',
    );
  const areEvents = every !== undefined && !steps.finer;
  const known = earlier?.clock ?? (options.timeZone === undefined ? {} : { zone: options.timeZone });
  const clock = findClock(known, { grid: steps.grid, times: counts, real, tables: intake.tables, areEvents }, notes);
  // Two exports of one log agree where they overlap. The logs of two tills do not.
  const addsTables = areEvents && survey.overlap.agreed <= survey.overlap.times / 2;
  if (addsTables && survey.overlap.times > 0)
    notes.warn('Several files have rows for the same series and period. They differ, so all are summed.');
  return { ...steps, ...clock, isSummed: every !== undefined, addsTables, real };
}

/** Each row is one step's value. */
function planValues(times: Times, { earlier, missing = 'unknown' }: TimelineOptions, notes: Notes): Steps {
  const { step, real, counts, survey, refuse } = times;
  const coveredOn = (grid: Grid): Span => ({ from: indexAt(grid, real.first), to: indexAt(grid, real.last) + 1 });
  if (earlier) {
    if (step && contradicts(step, earlier))
      throw refuse(
        `its step is ${oneOf(step)}, but the model's is ${oneOf(earlier.grid)}. Give data with the model's step, or train a new model.`,
      );
    return { grid: earlier.grid, missing, covered: coveredOn(earlier.grid) };
  }
  if (!step) {
    const unused = times.intake.history[0].unusedColumns;
    throw refuse(
      `no series has values at two different times, so there is nothing to forecast from. Check --time-column and --id-column${unused.length > 0 ? `: ${quoteAll(unused)} are not used` : ''}.`,
    );
  }
  const whole = gridFor(step, counts);
  const grid = missing === 'unknown' ? skipClosed(whole, [...counts.keys()]) : whole;
  const mayBeSparse = missing === 'zero' && !(step.unit === 'minute' && step.count === 1);
  if (step.adjacent < 0.3 && densityOn(grid, survey, real) < 0.5 && !mayBeSparse) {
    const sparse =
      step.unit === 'minute' ? '' : ` If each ${describeStep(step)} without a row had none, give --missing zero.`;
    throw refuse(
      `the times are at no regular step. To sum the rows by a step, give --every, as in --every ${step.unit === 'minute' ? 'hour' : 'week'}.${sparse}`,
    );
  }
  warnOfClosed(grid, notes);
  return { grid, missing, covered: coveredOn(grid) };
}

/** Whether the files' step is surely not the model's. A few rows of a sparse series may all lie several steps apart. */
function contradicts(step: FoundStep, { grid, layout }: Panel): boolean {
  const ratio = lengthOf(step) / lengthOf(grid);
  if (isSameStep(step, grid)) return false;
  if (ratio < 0.8) return step.adjacent > 0.5;
  return step.adjacent > 0.9 && step.gaps >= (layout.missing === 'zero' ? 8 : 2);
}

/** A date that many rows have wrong would stretch every series over centuries. */
function refuseVast({ grid, missing }: Steps, { survey, real, refuse }: Times): void {
  const stepsOf = ({ first, last }: Timeline['real']): number =>
    indexAt(grid, missing === 'zero' ? real.last : Math.min(last, real.last)) -
    indexAt(grid, Math.max(first, real.first));
  const [steps, filled] = [sum(survey.series.map(stepsOf)), sum(survey.series.map(({ times }) => times))];
  if (steps < Math.max(MOST_STEPS.always, MOST_STEPS.perValue * filled)) return;
  const [from, to] = [real.first, real.last].map((time) => formatTime(grid, time));
  throw refuse(
    `the times run from ${from} to ${to}, which makes ${count(steps)} steps for ${counted(filled, 'value')}. Correct the dates, or give a longer step with --every.`,
  );
}

/** Rows are summed by `--every`. */
function planSums(
  every: StepSize,
  times: Times,
  { earlier, missing: given, cutoff }: TimelineOptions,
  notes: Notes,
): Steps {
  const { step, real, counts, refuse } = times;
  const areDates = counts.size > 1 && [...counts.keys()].every((time) => time % DAY_MINUTES === 0);
  const isCoarser = step && step.gaps >= 5 && step.adjacent > 0.9 && lengthOf(step) > lengthOf(every);
  if (isCoarser || (areDates && every.unit === 'minute'))
    throw refuse(
      `its times are ${oneOf(isCoarser ? step : { unit: 'day', count: 1 })} apart, and cannot be summed by a shorter step, ${oneOf(every)}.`,
    );
  const finer = findFiner(times, earlier);
  const missing = given ?? (finer ? 'unknown' : 'zero');
  let grid = earlier?.grid ?? gridForSums(every, real.first, finer);
  if (!earlier) {
    if (missing === 'unknown' && finer) grid = skipClosed(grid, [...counts.keys()]);
    warnOfClosed(grid, notes);
    if (finer && finer.unit === 'day' && finer.count > 1 && grid.unit === 'month')
      notes.warn(
        `Each ${describeStep(finer)} is summed into the ${describeStep(grid)} of its date, so some sums have more of them than others.`,
      );
  }
  const covered = finer ? coveredByValues(grid, finer, real) : coveredByEvents(grid, counts);
  if (endOf(grid, covered.to - 1) > cutoff) covered.to--;
  if (covered.to <= covered.from && !earlier)
    throw refuse(`the rows cover no whole ${describeStep(grid)}. Give more of them, or a shorter --every.`);
  return { grid, finer, missing, covered };
}

/** The grid of summed values that are regular measurements, and no events. */
function findFiner({ intake, step, real, counts, survey }: Times, earlier: Panel | undefined): Grid | undefined {
  const stored = earlier?.layout.finer;
  if (earlier && (!stored || !step || isSameStep(step, stored))) return stored;
  const areCounted = intake.history.some(({ valueColumns }) => valueColumns?.length === 0);
  const differ = survey.overlap.times > Math.max(2 * survey.overlap.agreed, (step?.gaps ?? 0) / 2);
  if (!step || areCounted || differ || survey.repeats > 0.02 * step.gaps) return stored;
  const finer = skipClosed(gridFor(step, counts), [...counts.keys()]);
  const density = densityOn(finer, survey, real);
  return density >= DENSE && density < 1 / DENSE ? finer : stored;
}

function oneOf(step: StepSize): string {
  return describeStep(step).replace(/^(?=\D)/, '1 ');
}

const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

function warnOfClosed(grid: Grid, notes: Notes): void {
  if (!grid.open) return;
  const perDay = slotsPerWeek(grid) / 7;
  const days = new Set(grid.open.map((slot) => Math.floor(slot / perDay)));
  const closed = WEEKDAYS.filter((_, day) => !days.has(day)).map((name) => `${name}s`);
  if (grid.open.length < days.size * perDay) closed.push('some times of day');
  notes.warn(
    `The data skips ${closed.join(' and ')}, and so does the forecast: a week has ${grid.open.length} steps. If those were zero, give --missing zero.`,
  );
}
