// One pass over the spilled rows, which counts the values by id, by time and by category.
import { type Notes, quoteAll } from 'headrace/read';
import { ALL_SERIES, type Intake, rowsOf } from './intake.ts';
import { FIELD } from './rows.ts';
import { findSummaries } from './summaries.ts';
import { addTo } from './tally.ts';

export interface IdCount {
  rows: number;
  values: number;
  /** The times of its first and last value. */
  first: number;
  last: number;
  /** Whether it sums up other series, and so is left out. */
  isSummary: boolean;
}

export interface Census {
  /** By the id's code. */
  ids: IdCount[];
  /** The number of values in each minute that has any, in the order of time. */
  times: Map<number, number>;
  /** For each known column of texts, the number of values beside each text's code. */
  categories: Map<number, number>[];
  /** For each table, its place in the order in which the tables' values end. Where two overlap, the higher wins. */
  ranks: number[];
}

const { SERIES, TIME, VALUE, ORIGIN, KNOWN } = FIELD;

export function takeCensus(intake: Intake, notes: Notes): Census {
  const summaries = findSummaries(intake);
  if (summaries.size > 0)
    notes.warn(`The rows of ${quoteAll([...summaries])} are taken for a summary of the other series, and dropped.`);
  const ids = intake.ids.texts.map((id) => ({
    rows: 0,
    values: 0,
    first: Infinity,
    last: -Infinity,
    isSummary: summaries.has(id),
  }));
  const times = new Map<number, number>();
  const categories = intake.known.map(() => new Map<number, number>());
  const textColumns = [...intake.known.keys()].filter((column) => intake.known[column].holdsTexts);

  const ends = intake.tables.map((table) => {
    let end = -Number.MAX_VALUE;
    for (const { cells, width } of rowsOf([table])) {
      for (let at = 0; at < cells.length; at += width) {
        if (cells[at + SERIES] === ALL_SERIES) continue;
        const id = ids[cells[at + SERIES]];
        id.rows++;
        if (Number.isNaN(cells[at + VALUE])) continue;
        if (id.isSummary) {
          intake.drop('totals', cells[at + ORIGIN]);
          continue;
        }
        const time = cells[at + TIME];
        id.values++;
        id.first = Math.min(id.first, time);
        id.last = Math.max(id.last, time);
        end = Math.max(end, time);
        addTo(times, Math.floor(time));
        for (const column of textColumns) addTo(categories[column], cells[at + KNOWN + column]);
      }
    }
    return end;
  });
  const order = [...ends.keys()].sort((a, b) => ends[a] - ends[b]);
  const ascending = Float64Array.from(times.keys()).sort();
  const inOrder = new Map<number, number>();
  for (const time of ascending) inOrder.set(time, times.get(time) as number);
  return { ids, times: inOrder, categories, ranks: ends.map((_, table) => order.indexOf(table)) };
}
