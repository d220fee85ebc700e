import { calendar } from 'headrace/pipeline';
import type { Outline } from '../table/table.ts';

/** Per hour of the table, and of the hours ahead of it. */
export interface Calendar {
  hours: number;
  /** The horizon, rounded up to whole days and given in hours: how far back the latest known day lies. */
  dayLag: number;
  hourOfDay: Float32Array;
  dayOfWeek: Float32Array;
  dayOfYear: Float32Array;
  holiday: Float32Array;
  /** From 05:00 on Saturday to 05:00 on Monday, since the small hours belong to the evening before. */
  weekend: Float32Array;
}

export function calendarOf({ start, hours: known, holidays, layout }: Outline, ahead: number): Calendar {
  const hours = known + ahead;
  /** Its days begin at `firstHour` o'clock. */
  const byDay = (value: (day: number) => number, firstHour = 0): Float32Array => {
    const values = new Float32Array(hours);
    for (let day = calendar.dayOf(start - firstHour); 24 * day + firstHour < start + hours; day++) {
      const from = 24 * day + firstHour - start;
      values.fill(value(day), Math.max(0, from), from + 24);
    }
    return values;
  };
  const holidayDays = new Set(holidays);
  return {
    hours,
    dayLag: 24 * Math.ceil(layout.horizon / 24),
    hourOfDay: new Float32Array(hours).map((_, at) => calendar.hourOfDay(start + at)),
    dayOfWeek: byDay(calendar.dayOfWeek),
    dayOfYear: byDay(calendar.dayOfYear),
    holiday: byDay((day) => Number(holidayDays.has(day))),
    weekend: byDay((day) => Number(calendar.dayOfWeek(day) >= 5), 5),
  };
}
