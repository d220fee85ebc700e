// Lays a series' known columns on the grid: beside its values, and on into its future.
import { quote } from 'headrace/read';
import { timeAt } from '../grid.ts';
import type { Series } from '../panel.ts';
import { describeStep, formatTime } from '../times.ts';
import { UNSEEN } from './categories.ts';
import type { Placed } from './placing.ts';
import { FIELD, RowFault, tableOf } from './rows.ts';
import type { Workshop } from './step-values.ts';
import { addTo, commonest } from './tally.ts';

/** Some rows, in the order of time. */
export interface Layer {
  placed: Placed;
  rows: number[];
}

export interface KnownSources {
  stored?: Series;
  /** The rows that gave the series' values. */
  history: Layer;
  /** The rows that hold for all series. */
  shared: Placed;
}

const { TIME, VALUE, ORIGIN, KNOWN } = FIELD;
/** A future row that lies more steps than this after the one before it has a stray date. */
const LONGEST_GAP = 1000;

/**
 * The history's own rows count first. In the future, a future file's rows for the series win over those for all series,
 * those over the data's rows without a value, and those over what was stored.
 */
export function layKnown(series: Series, { stored, history, shared }: KnownSources, workshop: Workshop): void {
  const { start } = series;
  const end = start + series.values.length;
  const [blank, own] = futureRows(history.placed, end, workshop);
  const layers = [blank, { placed: shared, rows: series.ended ? [] : [...shared.indexes.keys()] }, own];
  const storedEnd = stored ? stored.start + Math.max(...stored.known.map(({ length }) => length)) : end;
  const reach = reachOf(layers, Math.max(end, storedEnd));
  const known = workshop.intake.known.map(() => new Float32Array(reach - start).fill(Number.NaN));
  for (const [column, values] of stored?.known.entries() ?? []) {
    const shift = (stored as Series).start - start;
    for (let at = Math.max(0, -shift); at < values.length; at++) known[column][at + shift] = values[at];
    for (const index of stored?.unseen?.[column] ?? []) known[column][index - start] = UNSEEN;
  }
  write(history, { series, known, isFuture: false }, workshop);
  for (const layer of layers) write(layer, { series, known, isFuture: true }, workshop);

  const unseen = known.map((values, column) =>
    workshop.intake.known[column].holdsTexts ? takeUnseen(values, start) : [],
  );
  if (unseen.some(({ length }) => length > 0)) series.unseen = unseen;
  series.known = known.map((values) =>
    values.slice(0, Math.max(end - start, values.findLastIndex((value) => !Number.isNaN(value)) + 1)),
  );
}

/** The rows without a value: the data's, and a future file's. A partly covered step keeps its rows beside such ones. */
function futureRows(placed: Placed, end: number, { intake }: Workshop): Layer[] {
  const { cells, width, indexes } = placed;
  const isBlank = (row: number): boolean => Number.isNaN(cells[row * width + VALUE]);
  const isFuture = (row: number): boolean => intake.tables[tableOf(cells[row * width + ORIGIN])].isFuture;
  const rows: number[] = [];
  for (let row = 0; row < indexes.length; row++) if (isBlank(row) || indexes[row] === end) rows.push(row);
  const ofData = rows.filter((row) => !isFuture(row));
  const isCompleted = ofData.some((row) => isBlank(row) && indexes[row] === end);
  return [
    { placed, rows: isCompleted ? ofData : ofData.filter(isBlank) },
    { placed, rows: rows.filter(isFuture) },
  ];
}

function reachOf(layers: Layer[], end: number): number {
  const later = layers.flatMap(({ placed, rows }) =>
    rows.map((row) => placed.indexes[row]).filter((index) => index >= end),
  );
  let reach = end;
  for (const index of Float64Array.from(later).sort()) if (index - reach <= LONGEST_GAP) reach = index + 1;
  return reach;
}

function write(
  { placed, rows: all }: Layer,
  target: { series: Series; known: Float32Array[]; isFuture: boolean },
  workshop: Workshop,
): void {
  const { series, known, isFuture } = target;
  const { cells, width, indexes } = placed;
  const rows = all.filter((row) => indexes[row] >= series.start && indexes[row] < series.start + known[0].length);
  for (let from = 0, to = 0; from < rows.length; from = to) {
    const at = indexes[rows[from]] - series.start;
    while (to < rows.length && indexes[rows[to]] === indexes[rows[from]]) to++;
    for (let column = 0; column < known.length; column++) {
      if (isFuture && at < series.values.length && !Number.isNaN(known[column][at])) continue;
      const value =
        to - from === 1
          ? cells[rows[from] * width + KNOWN + column]
          : combine({ placed, rows: rows.slice(from, to) }, column, series, workshop);
      if (!Number.isNaN(value)) known[column][at] = value;
    }
  }
}

/** The mean of a step's rows, or their commonest category. Rows that are not summed must agree. */
function combine(
  { placed, rows }: Layer,
  column: number,
  series: Series,
  { timeline, intake, ranks }: Workshop,
): number {
  const field = (row: number, place: number): number => placed.cells[row * placed.width + place];
  const rankOf = (row: number): number => (timeline.isSummed ? 0 : ranks[tableOf(field(row, ORIGIN))]);
  const filled = rows.filter((row) => !Number.isNaN(field(row, KNOWN + column)));
  const best = filled.reduce((rank, row) => Math.max(rank, rankOf(row)), 0);
  const counts = new Map<number, number>();
  const winners = filled.filter((row) => rankOf(row) === best);
  for (const row of winners) addTo(counts, field(row, KNOWN + column));
  const { name, holdsTexts } = intake.known[column];
  if (counts.size > 1 && !timeline.isSummed && !timeline.changes.has(Math.floor(field(rows[0], TIME) / 60))) {
    const time = formatTime(timeline.grid, timeAt(timeline.grid, placed.indexes[rows[0]], series.habit));
    const cause = `${quote(name)} has several values for series ${quote(series.id)} at ${time}. Give one row for each series and ${describeStep(timeline.grid)}.`;
    throw new RowFault(field(winners[winners.length - 1], ORIGIN), cause);
  }
  if (holdsTexts) return commonest(counts);
  return (
    [...counts].sort(([a], [b]) => a - b).reduce((total, [value, times]) => total + value * times, 0) / winners.length
  );
}

/** Replaces the mark of a new category by NaN, and answers with the indexes that had it. */
function takeUnseen(values: Float32Array, start: number): number[] {
  const indexes: number[] = [];
  for (let at = values.indexOf(UNSEEN); at >= 0; at = values.indexOf(UNSEEN, at)) {
    values[at] = Number.NaN;
    indexes.push(start + at);
  }
  return indexes;
}
