// One pass over the sorted rows, which measures the gaps between each series' times.
import { DAY_MINUTES, type Grid, MINUTE_MS, unitsAt } from '../grid.ts';
import type { SortedRows } from './buckets.ts';
import { FIELD, type Rows, tableOf } from './rows.ts';
import { addTo } from './tally.ts';

export interface Survey {
  /** How often each gap lies between two times of a series, in minutes, in days and, for long gaps, in months. */
  gaps: Record<Exclude<Grid['unit'], 'number'>, Map<number, number>>;
  /** The long gaps between two dates with the same day of the month, or at two months' ends. */
  monthly: number;
  /** For each series, its first and last time and its number of times. */
  series: { first: number; last: number; times: number }[];
  /** The values whose series has another in the same minute and table. */
  repeats: number;
  /** The times of a series that several tables span, and those among them for which the tables agree. */
  overlap: { times: number; agreed: number };
}

const { TIME, VALUE, ORIGIN } = FIELD;
const SHORTEST_MONTH = 20;

export function surveyRows(sorted: SortedRows, hasSeveralTables: boolean): Survey {
  const survey: Survey = {
    gaps: { minute: new Map(), day: new Map(), month: new Map() },
    monthly: 0,
    series: [],
    repeats: 0,
    overlap: { times: 0, agreed: 0 },
  };
  for (const { rows } of sorted.series()) {
    measureGaps(rows, survey);
    if (hasSeveralTables) measureOverlap(rows, survey.overlap);
  }
  return survey;
}

function measureGaps({ cells, width }: Rows, survey: Survey): void {
  const own = { first: Number.NaN, last: Number.NaN, times: 0 };
  const tables: number[] = [];
  for (let at = 0; at < cells.length; at += width) {
    if (Number.isNaN(cells[at + VALUE])) continue;
    const time = Math.floor(cells[at + TIME]);
    const table = tableOf(cells[at + ORIGIN]);
    if (tables[table] === time) survey.repeats++;
    tables[table] = time;
    if (time === own.last) continue;
    if (own.times++ === 0) own.first = time;
    else addGap(own.last, time, survey);
    own.last = time;
  }
  if (own.times > 0) survey.series.push(own);
}

function addGap(from: number, to: number, survey: Survey): void {
  const days = unitsAt('day', to) - unitsAt('day', from);
  addTo(survey.gaps.minute, to - from);
  addTo(survey.gaps.day, days);
  if (days < SHORTEST_MONTH) return;
  addTo(survey.gaps.month, unitsAt('month', to) - unitsAt('month', from));
  const areEnds = dayOfMonth(from + DAY_MINUTES) === 1 && dayOfMonth(to + DAY_MINUTES) === 1;
  if (areEnds || dayOfMonth(from) === dayOfMonth(to)) survey.monthly++;
}

export function dayOfMonth(time: number): number {
  return new Date(time * MINUTE_MS).getUTCDate();
}

function measureOverlap({ cells, width }: Rows, overlap: Survey['overlap']): void {
  const spans = new Map<number, { first: number; last: number }>();
  for (let at = 0; at < cells.length; at += width) {
    if (Number.isNaN(cells[at + VALUE])) continue;
    const table = tableOf(cells[at + ORIGIN]);
    spans.set(table, { first: spans.get(table)?.first ?? cells[at + TIME], last: cells[at + TIME] });
  }
  if (spans.size < 2) return;
  const all = [...spans.values()];
  for (let at = 0; at < cells.length; ) {
    const time = cells[at + TIME];
    const totals = new Map<number, number>();
    for (; at < cells.length && cells[at + TIME] === time; at += width)
      if (!Number.isNaN(cells[at + VALUE])) addTo(totals, tableOf(cells[at + ORIGIN]), cells[at + VALUE]);
    if (totals.size === 0 || all.filter(({ first, last }) => first <= time && time <= last).length < 2) continue;
    overlap.times++;
    if (totals.size > 1 && new Set(totals.values()).size === 1) overlap.agreed++;
  }
}
