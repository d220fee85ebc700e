import { type Artifacts, calendar, formatDay, InputError } from 'headrace/pipeline';
import { DAY_MINUTES, dayOfMinute, READINGS } from '../sources/readings.ts';
import { type Fitted, type Forecast, forecastDay } from './forecast.ts';
import type { History } from './history.ts';
import type { Place } from './place.ts';
import { type Archive, walk } from './walk.ts';

/** A day on a zone's clock. */
export interface LocalDay {
  day: number;
  timeZone: string;
}

const utcMinute = ({ day, timeZone }: LocalDay, hour: number): number =>
  Math.round(calendar.instantIn(timeZone, (day * DAY_MINUTES + Math.round(hour * 60)) * 60_000) / 60_000);

async function lastMinuteBefore(
  { partitions }: Archive,
  until: number,
  artifacts: Artifacts,
): Promise<number | undefined> {
  for (const ref of partitions.toReversed()) {
    const last = (await artifacts.load(READINGS, ref)).minute.findLast((minute) => minute < until);
    if (last !== undefined) return last;
  }
  return undefined;
}

/**
 * For a zone, the day after the last reading. Readings end with a day either in UTC or on the local clock, and the
 * other clock is by then a few hours into a day that has hardly been read, so the earlier of the two counts.
 */
export async function dayAfterReadings(archive: Archive, artifacts: Artifacts): Promise<(timeZone: string) => number> {
  const last = (await lastMinuteBefore(archive, Number.POSITIVE_INFINITY, artifacts)) ?? 0;
  return (timeZone) => {
    const local = calendar.wallClockIn(timeZone)(last * 60_000) / 60_000;
    // 23:00 in standard time is the summer's midnight, which ends its day.
    return dayOfMinute(local < last ? local - 1 : last) + 1;
  };
}

/** Loads a model as it stood when a day began. */
export async function historyBefore(
  archive: Archive,
  fitted: Fitted,
  date: LocalDay,
  artifacts: Artifacts,
): Promise<History> {
  const until = utcMinute(date, 0);
  const last = await lastMinuteBefore(archive, until, artifacts);
  if (last === undefined)
    throw new InputError(`--date ${formatDay(date.day)}: there is no reading before that day to forecast from.`);
  const day = dayOfMinute(last) + 1;
  return walk(archive, { widths: fitted.widths, days: { from: day, to: day }, until }, artifacts);
}

/** Forecasts hours of a local day, which may lie on two UTC days. */
export function forecastHours(
  history: History,
  fitted: Fitted,
  place: Place,
  date: LocalDay,
  hours: number[],
): Forecast[] {
  const minutes = hours.map((hour) => utcMinute(date, hour));
  // The midnight that ends the day belongs to it, and not to the next.
  const days = minutes.map((minute, at) => dayOfMinute(minute - Number(hours[at] === 24)));
  const forecasts: Forecast[] = [];
  for (const day of new Set(days)) {
    const own = [...hours.keys()].filter((at) => days[at] === day);
    const targets = own.map((at) => ({ place, minute: minutes[at] - day * DAY_MINUTES }));
    for (const [index, forecast] of forecastDay(history, fitted, day, targets).entries())
      forecasts[own[index]] = forecast;
  }
  return forecasts;
}
