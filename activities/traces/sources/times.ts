import { quantile } from 'headrace/ml';
import { parse } from 'headrace/read';
import { POINT, type Sink } from './trace.ts';

/** A count below this is from the trace's own start, not from 1970. */
const SMALLEST_UNIX_SECONDS = 1e8;
/** Receivers log between five times a second and every three minutes, so a usual step above this is in milliseconds. */
const LONGEST_STEP_SECONDS = 199;

/** Unix milliseconds from a date with its year first. A time with no offset is taken as UTC. */
export function readInstant(text: string): number {
  const time = parse.needsDateOrder(text) ? undefined : parse.time(text, 'ymd');
  return time ? time.wall - (time.offset ?? time.namedOffset ?? 0) * 60_000 : Number.NaN;
}

/** Turns times that were written as numbers into milliseconds, in place. `unit` is in milliseconds, if it is known. */
export function toMilliseconds(points: number[], sink: Sink, unit?: number): void {
  const times = points.filter((value, at) => at % POINT === 3 && !Number.isNaN(value));
  if (times.length === 0) return;
  const usual = quantile(times, 0.5);
  let factor = [1e3, 1, 1e-3].find((scale) => usual * scale < 1e14) ?? 1e-6;
  if (unit) factor = unit;
  else if (usual < SMALLEST_UNIX_SECONDS && times.length > 1) {
    const steps = times.slice(1).map((time, at) => Math.abs(time - times[at]));
    factor = quantile(steps, 0.5) > LONGEST_STEP_SECONDS ? 1 : 1e3;
    sink.note(`traces whose times count from zero, taken as ${factor === 1 ? 'milliseconds' : 'seconds'}`);
  }
  if (factor !== 1) for (let at = 3; at < points.length; at += POINT) points[at] = Math.round(points[at] * factor);
}
