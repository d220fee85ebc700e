import { DAY_NAMES } from '../../week.ts';

/** Charts read dates in UTC, so that a wall-clock hour shows as it was written. */
export const dateOf = (hour: number): Date => new Date(hour * 3_600_000);

export const nameHour = (hour: number): string => {
  const date = dateOf(hour);
  return `${DAY_NAMES[(date.getUTCDay() + 6) % 7]} ${date.toISOString().slice(0, 16).replace('T', ' ')}`;
};
