// Ticks that are no finer than the values on their axis: no noon between two days, and no half of an epoch. This file
// runs in the browser.

/** Options of an Observable Plot scale. A number of `ticks` leaves their places to Plot. */
export interface Ticks {
  ticks?: number | number[];
  tickFormat?: (value: number | Date, index: number) => string;
}

const DAY_MS = 86_400_000;
const PIXELS_A_TICK = 70;
const MARGIN_PIXELS = 80;
/** Over a longer time, Plot's own ticks fall on round dates that are further apart than the values. */
const MOST_STEPS_PICKED_FROM = 31;
const MOST_DAYS_OF_CLOCK_TICKS = 4;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** How many gaps between ticks a chart of this width has room for. */
const roomIn = (width: number): number => Math.max(2, Math.floor((width - MARGIN_PIXELS) / PIXELS_A_TICK));

/** Of values in rising order, the first, and each one that is far enough past the last one picked, on an axis that covers `span`. */
export function spaced(values: number[], width: number, span: number): number[] {
  const least = span / roomIn(width);
  const picked: number[] = [];
  // Months and years differ in length, and the slack keeps their ticks evenly spaced.
  for (const value of values) if (!(value - picked[picked.length - 1] < 0.9 * least)) picked.push(value);
  return picked;
}

/** For milliseconds since 1970, shown in UTC. */
export function timeTicks(given: number[], width: number): Ticks {
  const times = [...new Set(given)].sort((a, b) => a - b);
  const step = times.slice(1).reduce((least, time, at) => Math.min(least, time - times[at]), Number.POSITIVE_INFINITY);
  const isDaily = times.length === 1 ? times[0] % DAY_MS === 0 : step >= (23 / 24) * DAY_MS;
  const span = times[times.length - 1] - times[0];
  if (!isDaily && span < MOST_DAYS_OF_CLOCK_TICKS * DAY_MS) return clockTicks(span, width);
  if (!isDaily || span / step > Math.max(MOST_STEPS_PICKED_FROM, 2 * roomIn(width))) return { ticks: roomIn(width) };

  const dates = times.map((time) => new Date(time));
  const isMonthly = dates.length > 1 && dates.every((date) => date.getUTCDate() === 1);
  const isYearly = isMonthly && dates.every((date) => date.getUTCMonth() === 0);
  const ticks = spaced(times, width, span);
  const tickFormat = (time: number | Date, index: number): string => {
    const date = new Date(time);
    const year = date.getUTCFullYear();
    if (isYearly) return String(year);
    const name = `${isMonthly ? '' : `${date.getUTCDate()} `}${MONTHS[date.getUTCMonth()]}`;
    return index > 0 && new Date(ticks[index - 1]).getUTCFullYear() === year ? name : `${name}\n${year}`;
  };
  return { ticks, tickFormat };
}

/** Times of day on the 24-hour clock, with the date under the first and under each midnight. Plot's own leave out AM and PM. */
function clockTicks(span: number, width: number): Ticks {
  const ticks = Math.min(roomIn(width), Math.max(1, Math.floor(span / 1000)));
  const hasSeconds = span / ticks < 60_000;
  const tickFormat = (time: number | Date, index: number): string => {
    const date = new Date(time);
    const clock = date.toISOString().slice(11, hasSeconds ? 19 : 16);
    return index > 0 && date.getTime() % DAY_MS !== 0
      ? clock
      : `${clock}\n${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  };
  return { ticks, tickFormat };
}

/** Unless every value is a whole number, only the number of ticks is set. */
export function wholeTicks(values: number[], width: number): Ticks {
  if (values.length === 0 || !values.every(Number.isInteger)) return { ticks: roomIn(width) };
  const [least, most] = extentOf(values);
  const mayBeYears = least >= 1800 && most <= 2200;
  const tickFormat = (value: number | Date): string =>
    (Number(value) || 0).toLocaleString('en-US', { useGrouping: !mayBeYears });
  return { ticks: most === least ? [least] : Math.min(most - least, roomIn(width)), tickFormat };
}

/** For a logarithmic axis: round values with room between them, or else the axis's ends. */
export function logTicks(values: number[], width: number): Ticks {
  const [least, most] = extentOf(values);
  const firstPower = Math.floor(Math.log10(least));
  const powers = Array.from({ length: Math.floor(Math.log10(most)) - firstPower + 1 }, (_, at) => firstPower + at);
  const roundBy = (factors: number[]): number[] =>
    powers
      .flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
      .filter((value) => value >= least && value <= most);
  const round = [[1], [1, 2, 5], [1, 2, 3, 4, 5, 6, 7, 8, 9]].map(roundBy).find(({ length }) => length > 2) ?? [
    least,
    most,
  ];
  const logs = round.map(Math.log10);
  const picked = spaced(logs, width, Math.log10(most / least));
  return {
    ticks: [...new Set(round.filter((_, at) => picked.includes(logs[at])))],
    tickFormat: (value) => Number(value).toLocaleString('en-US', { maximumSignificantDigits: 3 }),
  };
}

function extentOf(values: number[]): [least: number, most: number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}
