// Sorts the spilled rows by series and time, in buckets that fit in memory.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { count } from 'headrace/report';
import { ALL_SERIES, type Intake } from './intake.ts';
import { FIELD, RowFile, type Rows } from './rows.ts';

export interface SeriesRows {
  id: string;
  rows: Rows;
}

interface Bucket {
  file: RowFile;
  /** Its series, each with its number of rows. */
  series: { id: string; rows: number }[];
  rows: number;
}

export interface Sorting {
  /** The series to keep, in order. */
  ids: string[];
  /** For each code, its series, if that is kept, and its number of rows. */
  codes: { id?: string; rows: number }[];
  /** For each known column of texts, the category of each text's code. */
  categories: (number[] | undefined)[];
}

const BUCKET_CELLS = 4e6;
/** A series is sorted in memory. */
const MOST_CELLS_OF_SERIES = 48e6;
const { SERIES, TIME, KNOWN } = FIELD;

export class SortedRows {
  /** The rows that hold for all series. */
  readonly shared: Rows;
  readonly #buckets: Bucket[] = [];

  /** Moves the tables' rows into buckets, and deletes the tables' files. */
  constructor(intake: Intake, { ids, codes, categories }: Sorting, folder: string) {
    const width = KNOWN + intake.known.length;
    const rowsById = new Map<string | undefined, number>();
    for (const { id, rows } of codes) rowsById.set(id, (rowsById.get(id) ?? 0) + rows);
    const homes = new Map(ids.map((id) => [id, this.#reserve(id, rowsById.get(id) ?? 0, width, folder)]));
    const homeOfCode = codes.map(({ id }) => (id === undefined ? undefined : homes.get(id)));
    // Flat arrays stay in the processor's cache, where the rows of 100,000 series come in any order.
    const bucketOf = Int32Array.from(homeOfCode, (home) => home?.bucket ?? -1);
    const placeOf = Int32Array.from(homeOfCode, (home) => home?.place ?? -1);
    const shared: number[] = [];

    for (const rows of intake.tables.flatMap((table) => table.rows)) {
      for (const { cells } of rows.pieces()) {
        for (const [column, places] of categories.entries())
          if (places)
            for (let at = KNOWN + column; at < cells.length; at += width) cells[at] = places[cells[at]] ?? Number.NaN;
        for (let at = 0; at < cells.length; at += width) {
          const code = cells[at + SERIES];
          if (code === ALL_SERIES) shared.push(...cells.subarray(at, at + width));
          if (code === ALL_SERIES || bucketOf[code] < 0) continue;
          cells[at + SERIES] = placeOf[code];
          this.#buckets[bucketOf[code]].file.add(cells, at);
        }
      }
      rmSync(rows.path);
    }
    this.shared = { cells: Float64Array.from(shared), width };
    sortByTime(this.shared);
    for (const bucket of this.#buckets) sortBucket(bucket);
  }

  /** Each series with its rows, in the order of time. */
  *series(): Generator<SeriesRows> {
    for (const { file, series, rows } of this.#buckets) {
      const { width } = file;
      const [{ cells } = { cells: new Float64Array() }] = file.pieces(rows);
      let from = 0;
      for (const { id, rows: own } of series) {
        yield { id, rows: { cells: cells.subarray(from, from + own * width), width } };
        from += own * width;
      }
    }
  }

  #reserve(id: string, rows: number, width: number, folder: string): { bucket: number; place: number } {
    if (rows * width > MOST_CELLS_OF_SERIES)
      throw new InputError(
        `Series ${quote(id)} has ${count(rows)} rows, and may have ${count(MOST_CELLS_OF_SERIES / width)}. Sum them before the export, or split them with --id-column.`,
      );
    let bucket = this.#buckets.at(-1);
    if (!bucket || (bucket.rows + rows) * width > BUCKET_CELLS) {
      bucket = { file: new RowFile(join(folder, `bucket-${this.#buckets.length}`), width), series: [], rows: 0 };
      this.#buckets.push(bucket);
    }
    bucket.rows += rows;
    return { bucket: this.#buckets.length - 1, place: bucket.series.push({ id, rows }) - 1 };
  }
}

function sortBucket({ file, series, rows }: Bucket): void {
  const { width } = file;
  const sorted = new Float64Array(rows * width);
  const starts = [0];
  for (const own of series) starts.push(starts[starts.length - 1] + own.rows * width);
  const next = [...starts];
  for (const { cells } of file.pieces()) {
    for (let at = 0; at < cells.length; at += width) {
      const place = cells[at + SERIES];
      for (let field = 0; field < width; field++) sorted[next[place]++] = cells[at + field];
    }
  }
  for (const place of series.keys()) sortByTime({ cells: sorted.subarray(starts[place], starts[place + 1]), width });
  writeFileSync(file.path, sorted);
}

/** Rows at one time are ordered by value, so that their sum does not depend on the order in the files. */
function sortByTime({ cells, width }: Rows): void {
  const valueAt = (at: number): number =>
    Number.isNaN(cells[at + FIELD.VALUE]) ? Number.MAX_VALUE : cells[at + FIELD.VALUE];
  const compare = (a: number, b: number): number => cells[a + TIME] - cells[b + TIME] || valueAt(a) - valueAt(b);
  let at = width;
  while (at < cells.length && compare(at - width, at) <= 0) at += width;
  if (at >= cells.length) return;
  const order = new Uint32Array(cells.length / width).map((_, row) => row * width).sort(compare);
  const column = new Float64Array(order.length);
  for (let field = TIME; field < width; field++) {
    for (let row = 0; row < order.length; row++) column[row] = cells[order[row] + field];
    for (let row = 0; row < order.length; row++) cells[row * width + field] = column[row];
  }
}
