import { calendar } from 'headrace/pipeline';
import type { Table } from '../table/table.ts';

/** Per hour of the table, and of the hours ahead of it. */
export interface Calendar {
  hours: number;
  /** The horizon, rounded up to whole days and given in hours: how far back the latest known day lies. */
  dayLag: number;
  hourOfDay: Uint8Array;
  dayOfWeek: Uint8Array;
  dayOfYear: Uint16Array;
  holiday: Uint8Array;
  /** From 05:00 on Saturday to 05:00 on Monday, since the small hours belong to the evening before. */
  weekend: Uint8Array;
}

export function calendarOf({ start, hours: known, holidays, layout }: Table, ahead: number): Calendar {
  const hours = known + ahead;
  const each = (value: (hour: number) => number): number[] =>
    Array.from({ length: hours }, (_, at) => value(start + at));
  const holidayDays = new Set(holidays);
  return {
    hours,
    dayLag: 24 * Math.ceil(layout.horizon / 24),
    hourOfDay: new Uint8Array(each(calendar.hourOfDay)),
    dayOfWeek: new Uint8Array(each((hour) => calendar.dayOfWeek(calendar.dayOf(hour)))),
    dayOfYear: new Uint16Array(each((hour) => calendar.dayOfYear(calendar.dayOf(hour)))),
    holiday: new Uint8Array(each((hour) => Number(holidayDays.has(calendar.dayOf(hour))))),
    weekend: new Uint8Array(each((hour) => Number(calendar.dayOfWeek(calendar.dayOf(hour - 5)) >= 5))),
  };
}
