import { calendar } from 'headrace/pipeline';
import { parse } from 'headrace/read';

/** The day in a name such as `terra_2023-01-31.jpg`, `20230131.png`, `2023/01/31.jpg` or MODIS's `A2023031`. */
export function dayInName(name: string): number | undefined {
  for (const [, year, , month, day] of [
    ...name.matchAll(/(?<!\d)((?:19|20)\d\d)([-_./]?)(\d\d)\2(\d\d)(?!\d)/g),
  ].reverse()) {
    const time = parse.time(`${year}-${month}-${day}`, 'ymd');
    if (time) return time.wall / calendar.DAY_MS;
  }
  const [, year, ordinal] = /(?<!\d)(20\d\d)([0-3]\d\d)(?!\d)/.exec(name) ?? [];
  return year ? Date.UTC(Number(year), 0, Number(ordinal)) / calendar.DAY_MS : undefined;
}
