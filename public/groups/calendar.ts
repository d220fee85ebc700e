// `calendar`, of `headrace/pipeline`.

export { holidaysIn } from '../../lib/calendar.ts';
export {
  DAY_MS,
  dayOf,
  dayOfWeek,
  dayOfYear,
  evenSpans,
  HOUR_MS,
  hourOfDay,
  isTimeZone,
  monthOf,
  todayInUtc,
  yearOf,
} from '../../lib/time.ts';
export { clockChangeHours, instantIn, instantsIn, instantsInStandardTime, wallClockIn } from '../../lib/time-zone.ts';
