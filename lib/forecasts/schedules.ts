import type { Client, ScheduleOptions, ScheduleSpec } from '@temporalio/client';
import type { ForecastEntry } from '../config/schema.ts';
import { DAY } from '../read/time-spelling.ts';
import { ScheduleAlreadyRunning, ScheduleNotFoundError } from '../temporal.bundled.ts';
import { instantIn, wallClockIn } from '../time-zone.ts';

const MONTHS = [
  'JANUARY',
  'FEBRUARY',
  'MARCH',
  'APRIL',
  'MAY',
  'JUNE',
  'JULY',
  'AUGUST',
  'SEPTEMBER',
  'OCTOBER',
  'NOVEMBER',
  'DECEMBER',
] as const;
const YEARS_AHEAD = 10;

export const scheduleId = (taskQueue: string, name: string): string => `${taskQueue}.forecast.${name}`;

/** Temporal passes over a time that a clock change skips, so each such day gets an entry of its own, just after the gap. */
export function specOf({ time, timeZone }: Pick<ForecastEntry, 'time' | 'timeZone'>, now: number): ScheduleSpec {
  const [hour, minute] = time.split(':').map(Number);
  const [clock, calendars]: [(instant: number) => number, NonNullable<ScheduleSpec['calendars']>] = [
    wallClockIn(timeZone),
    [{ hour, minute }],
  ];
  for (let day = Math.floor(now / DAY) - 1; day < now / DAY + 365 * YEARS_AHEAD; day++) {
    const wall = day * DAY + (60 * hour + minute) * 60_000;
    if (clock(wall + DAY) - clock(wall - DAY) <= 2 * DAY) continue;
    const shown = new Date(clock(instantIn(timeZone, wall)));
    if (shown.getTime() === wall) continue;
    const date = { year: shown.getUTCFullYear(), month: MONTHS[shown.getUTCMonth()], dayOfMonth: shown.getUTCDate() };
    calendars.push({ ...date, hour: shown.getUTCHours(), minute: shown.getUTCMinutes() });
  }
  return { calendars, timezone: timeZone };
}

/** Makes the cluster's schedules match the config, and says what became of each. A paused one stays paused. */
export async function applySchedules(
  client: Client,
  taskQueue: string,
  entries: ForecastEntry[],
): Promise<Record<string, string>> {
  const outcomes: Record<string, string> = {};
  for (const entry of entries) {
    const { name } = entry;
    const wanted: Omit<ScheduleOptions, 'scheduleId'> = {
      spec: specOf(entry, Date.now()),
      action: {
        type: 'startWorkflow',
        workflowType: 'dailyForecast',
        workflowId: name,
        taskQueue,
        args: [{ forecast: name }],
        staticSummary: `forecast ${name}`,
      },
      // One at a time and none dropped, since each day builds on the one before.
      policies: { overlap: 'BUFFER_ALL', catchupWindow: '3 days' },
    };
    try {
      await client.schedule.create({ scheduleId: scheduleId(taskQueue, name), ...wanted });
      outcomes[name] = 'created';
    } catch (error) {
      if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      await client.schedule.getHandle(scheduleId(taskQueue, name)).update(({ state }) => ({ ...wanted, state }));
      outcomes[name] = 'up to date';
    }
  }
  for (const name of await scheduledNames(client, taskQueue)) {
    if (Object.hasOwn(outcomes, name)) continue;
    if (
      await unlessGone(
        client.schedule
          .getHandle(scheduleId(taskQueue, name))
          .delete()
          .then(() => true),
      )
    )
      outcomes[name] = 'deleted';
  }
  return outcomes;
}

/** Temporal's list lags its schedules by a moment. */
export async function scheduledNames(client: Client, taskQueue: string): Promise<string[]> {
  const [prefix, names]: [string, string[]] = [scheduleId(taskQueue, ''), []];
  for await (const { scheduleId: id } of client.schedule.list())
    if (id.startsWith(prefix)) names.push(id.slice(prefix.length));
  return names;
}

export function unlessGone<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (error instanceof ScheduleNotFoundError) return undefined;
    throw error;
  });
}
