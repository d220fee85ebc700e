// Finds the hours that clock changes skip or repeat: from a zone, from the times' offsets, or from the data itself.
import { calendar, InputError } from 'headrace/pipeline';
import type { Notes } from 'headrace/read';
import { DAY_MINUTES, type Grid } from '../grid.ts';
import type { Clock } from '../panel.ts';
import { formatTime } from '../times.ts';
import type { ReadTable } from './intake.ts';
import { addTo } from './tally.ts';

/** How often a wall-clock hour, counted from 1970, comes: 0 or 2 times. Other hours are absent. */
export type ClockChanges = Map<number, number>;

/** One zone for each widespread rule. */
const USUAL_ZONES = [
  ...['America/New_York', 'Europe/Berlin', 'Europe/London', 'Europe/Athens', 'Australia/Sydney', 'Pacific/Auckland'],
  ...['America/Santiago', 'America/Sao_Paulo', 'America/Mexico_City', 'Asia/Jerusalem', 'Africa/Cairo'],
];
/** Changes are looked up so many hours beyond the values, for the known columns' future. */
const HOURS_AHEAD = 366 * 24;

export interface ClockEvidence {
  grid: Grid;
  /** The number of values in each minute. */
  times: Map<number, number>;
  real: { first: number; last: number };
  tables: ReadTable[];
  areEvents: boolean;
}

/** Adds what the files show to what was known of the clock. */
export function findClock(
  known: Clock,
  evidence: ClockEvidence,
  notes: Notes,
): { clock: Clock; changes: ClockChanges } {
  const { grid, real, tables } = evidence;
  if (grid.unit !== 'minute') return { clock: known, changes: new Map() };
  const hours = { from: Math.floor(real.first / 60), to: Math.floor(real.last / 60) + HOURS_AHEAD };
  if (known.zone) return { clock: known, changes: changesIn(known.zone, hours) };
  if (tables.some(({ offsets }) => offsets.size > 0)) return followOffsets(known, tables, notes);
  if (known.offsets) return { clock: known, changes: new Map() };
  const changesLike = known.changesLike ?? recognizeZone(evidence);
  if (!changesLike) return { clock: known, changes: new Map() };
  if (!known.changesLike)
    notes.warn(
      `The times show clock changes like those of ${changesLike}. A skipped hour is interpolated, and a repeated one averaged. Give --time-zone for forecasts that follow the changes.`,
    );
  return { clock: { changesLike }, changes: changesIn(changesLike, hours) };
}

function changesIn(zone: string, hours: { from: number; to: number }): ClockChanges {
  const [wallClock, instantOf] = [calendar.wallClockIn(zone), calendar.instantsIn(zone)];
  const isShown = (hour: number): boolean => wallClock(instantOf(hour * calendar.HOUR_MS)) === hour * calendar.HOUR_MS;
  return new Map([...calendar.clockChangeHours(zone, hours)].map((hour) => [hour, isShown(hour) ? 2 : 0]));
}

/** The zone whose skipped hours are empty in the data, and most of whose changes show in it. */
function recognizeZone({ times, real, areEvents }: ClockEvidence): string | undefined {
  const byHour = new Map<number, number>();
  for (const [time, values] of times) addTo(byHour, Math.floor(time / 60), values);
  const valuesIn = (hour: number): number => byHour.get(hour) ?? 0;
  // Twenty years show a rule, and looking up more would be slow.
  const to = Math.floor(real.last / 60) + 1;
  const hours = { from: Math.max(Math.floor(real.first / 60), to - 20 * HOURS_AHEAD), to };
  const scoreOf = (zone: string): number => {
    let score = 0;
    for (const [hour, comes] of changesIn(zone, hours)) {
      const [own, around] = [valuesIn(hour), [valuesIn(hour - 1), valuesIn(hour + 1)]];
      const [low, high] = [Math.min(...around), Math.max(...around)];
      if (comes === 0 && own > 0) return 0;
      if (
        comes === 0 ? low >= (areEvents ? 6 : 1) : high > 0 && own >= 1.5 * high + (areEvents ? 2 * Math.sqrt(high) : 0)
      )
        score++;
    }
    return score;
  };
  const scores = USUAL_ZONES.map(scoreOf);
  const best = Math.max(...scores);
  return best > 0 ? USUAL_ZONES[scores.indexOf(best)] : undefined;
}

function followOffsets(known: Clock, tables: ReadTable[], notes: Notes): { clock: Clock; changes: ClockChanges } {
  const seen = tables.flatMap(({ name, offsets }) =>
    Array.from(offsets, ([quarter, minutes]) => ({ name, instant: 15 * quarter, minutes })),
  );
  seen.sort((a, b) => a.instant - b.instant);
  const offsets = (known.offsets ?? []).filter(({ from }) => from <= seen[0].instant + seen[0].minutes);
  const changes: ClockChanges = new Map();
  for (const [at, { name, instant, minutes }] of seen.entries()) {
    const before = offsets.at(-1);
    if (minutes === before?.minutes) continue;
    const from = 60 * Math.floor((instant + minutes) / 60);
    const isChange =
      !before ||
      (Math.abs(minutes - before.minutes) <= 60 && (offsets.length < 2 || from - before.from > 7 * DAY_MINUTES));
    if (Number.isNaN(minutes) || !isChange || instant === seen[at - 1]?.instant) {
      const cause = `the offsets from UTC around ${formatTime({ unit: 'day' }, instant)} are not those of one place.`;
      throw new InputError(`${cause} Train with --time-zone, such as UTC, to put all times on one clock.`, {
        file: name,
      });
    }
    offsets.push({ from, minutes });
    // After a long silence, the hour of the change is open.
    if (!before || at === 0 || instant - seen[at - 1].instant > 120) continue;
    if (minutes > before.minutes) changes.set(from / 60 - 1, 0);
    else changes.set(from / 60, 2);
  }
  if (offsets.length > 1)
    notes.warn(
      "The times' offset from UTC changes, and the forecasts keep the last one. Train with --time-zone for forecasts that follow the changes.",
    );
  return { clock: { offsets }, changes };
}
