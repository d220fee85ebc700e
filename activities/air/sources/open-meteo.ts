// Open-Meteo's answers. It shifts all the times of one by a single offset: the zone's at the moment of the request.

import { calendar } from 'headrace/pipeline';
import type { Notes } from 'headrace/read';
import type { WeatherRows } from './series.ts';
import { weatherRows } from './weather.ts';

type Section = Record<string, unknown>;

export interface OpenMeteoAnswer {
  utc_offset_seconds?: unknown;
  timezone?: unknown;
  hourly?: Section;
  hourly_units?: Section;
  daily?: Section;
  daily_units?: Section;
}

/** Hours are put on the clock of `timeZone`, or else of the zone that the answer names. */
export function readOpenMeteo(
  answer: OpenMeteoAnswer,
  { name: file, timeZone }: { name: string; timeZone?: string },
  notes: Notes,
): WeatherRows | undefined {
  const period = answer.hourly ? 'hourly' : 'daily';
  const { time, ...series } = answer[period] ?? {};
  if (!Array.isArray(time)) return undefined;
  const offset = 1000 * (Number(answer.utc_offset_seconds) || 0);
  // With `timeformat=unixtime`, the times are instants, and are not shifted.
  const written = time.map((cell) =>
    typeof cell === 'number' ? 1000 * cell + offset : Date.parse(`${String(cell).padEnd(16, 'T00:00')}Z`),
  );
  if (!written.every(Number.isFinite)) return undefined;
  const toClock = period === 'hourly' ? clockOf(answer, timeZone) : undefined;
  if (toClock && !timeZone && answer.timezone === 'GMT')
    notes.warn(`${file}: its times are in UTC, and stay so, as do its days. --time-zone sets the city's zone.`);
  const columns = Object.entries(series).flatMap(([name, cells]) =>
    Array.isArray(cells) && cells.length === time.length
      ? [{ name: `${name} ${answer[`${period}_units`]?.[name] ?? ''}`, cells: cells.map(asNumber) }]
      : [],
  );
  return weatherRows(
    written.map((wall) => (toClock?.(wall) ?? wall) / 60_000),
    columns,
  );
}

/** A tool that the file has passed through may have put its numbers in quotes. */
function asNumber(cell: number | string | null): number | string | null {
  return typeof cell === 'string' && /^-?\d+(\.\d+)?$/.test(cell) ? Number(cell) : cell;
}

/** From an answer's times to the city's clock. Undefined where it does not say what its times are. */
function clockOf(
  { utc_offset_seconds, timezone }: OpenMeteoAnswer,
  timeZone?: string,
): ((time: number) => number) | undefined {
  const offset = 1000 * Number(utc_offset_seconds);
  const zone = timeZone ?? (typeof timezone === 'string' && calendar.isTimeZone(timezone) ? timezone : undefined);
  if (!zone || !Number.isFinite(offset)) return undefined;
  const wallClock = calendar.wallClockIn(zone);
  return (written) => wallClock(written - offset);
}
