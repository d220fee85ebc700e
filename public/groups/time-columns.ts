// `timeColumns`, of `headrace/read`.
export {
  detectHourEnding,
  findDateParts,
  findTime,
  holdsDates,
  holdsTimesOfDay,
  likelyUnreadable,
} from '../../lib/read/common-columns.ts';
export { placeZoneAbove, statedClock, zoneAbove } from '../../lib/read/stated-clock.ts';
export { describeStrayDays, realDays } from '../../lib/read/stray-dates.ts';
