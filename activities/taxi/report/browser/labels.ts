import { dayOf, dayOfWeek, formatHour, HOUR_MS } from 'headrace/browser';

export const DAY_NAMES = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

/** Charts read dates in UTC, so that a wall-clock hour shows as it was written. */
export const dateOf = (hour: number): Date => new Date(hour * HOUR_MS);

export const nameHour = (hour: number): string => `${DAY_NAMES[dayOfWeek(dayOf(hour))]} ${formatHour(hour)}`;
