import { randomUUID } from 'node:crypto';
import { appendFileSync, closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { lowerBound, sum } from 'headrace/ml';
import { calendar, type Span } from 'headrace/pipeline';
import { columnsOf, createEntries, type Entries, type EntryColumn, firstEntries, sumGroups } from './group-sort.ts';

/** The groups of some hours, in order. The first block's hours have no start, and the last one's no end. */
export interface Block extends Entries {
  hours: Span;
}

/** Sorted groups in a file, one column after the other. */
interface Run {
  path: string;
  length: number;
  /** Its days in order, and where each starts. `starts` ends with the length. */
  days: number[];
  starts: number[];
}

/** About this many entries are in memory at a time. */
const MOST_ENTRIES = 500_000;

/**
 * Sums entries by hour, place and fault, however many they are. What does not fit is sorted and written to `scratch`, and
 * comes back in blocks of days.
 */
export class Grouper {
  readonly #scratch: string;
  readonly #held: Entries;
  readonly #runs: Run[] = [];
  #length = 0;

  constructor(scratch: string, amounts: number, mostEntries = MOST_ENTRIES) {
    this.#scratch = scratch;
    this.#held = createEntries(mostEntries, amounts);
  }

  /** Takes the hours, places, faults and amounts of some entries. An hour that is NaN counts as 0. */
  add(columns: EntryColumn[]): void {
    const capacity = this.#held.hour.length;
    for (let from = 0; from < columns[0].length; ) {
      if (this.#length === capacity) this.#spill();
      const to = Math.min(columns[0].length, from + capacity - this.#length);
      for (const [at, held] of columnsOf(this.#held).entries()) held.set(columns[at].subarray(from, to), this.#length);
      this.#length += to - from;
      from = to;
    }
  }

  /** The blocks, which can be gone through many times. `ranks` has each place's position in the order of places. */
  finish(ranks: Int32Array): Iterable<Block> {
    const always = { from: Number.NEGATIVE_INFINITY, to: Number.POSITIVE_INFINITY };
    if (this.#runs.length === 0)
      return [{ ...sumGroups(firstEntries(this.#held, this.#length), ranks), hours: always }];
    this.#spill();
    const edges = [always.from, ...this.#firstDaysOfBlocks(), always.to];
    const read = (from: number, to: number): Entries => sumGroups(this.#read(from, to), ranks);
    return {
      *[Symbol.iterator](): Generator<Block> {
        for (const [at, to] of edges.slice(1).entries())
          yield { ...read(edges[at], to), hours: { from: 24 * edges[at], to: 24 * to } };
      },
    };
  }

  #spill(): void {
    const groups = sumGroups(firstEntries(this.#held, this.#length));
    const run: Run = { path: join(this.#scratch, randomUUID()), length: groups.hour.length, days: [], starts: [0] };
    for (const column of columnsOf(groups))
      appendFileSync(run.path, Buffer.from(column.buffer, column.byteOffset, column.byteLength));
    for (let at = 0; at < run.length; run.starts.push(at)) {
      const day = calendar.dayOf(groups.hour[at]);
      run.days.push(day);
      at = lowerBound(groups.hour, 24 * (day + 1));
    }
    this.#runs.push(run);
    this.#length = 0;
  }

  /** Of every block but the first. */
  #firstDaysOfBlocks(): number[] {
    const sizes = new Map<number, number>();
    for (const { days, starts } of this.#runs)
      for (const [at, day] of days.entries()) sizes.set(day, (sizes.get(day) ?? 0) + starts[at + 1] - starts[at]);
    const firstDays: number[] = [];
    let entries = 0;
    for (const [day, size] of [...sizes].sort(([a], [b]) => a - b)) {
      if (entries > 0 && entries + size > this.#held.hour.length) {
        firstDays.push(day);
        entries = 0;
      }
      entries += size;
    }
    return firstDays;
  }

  #read(fromDay: number, toDay: number): Entries {
    const slices = this.#runs
      .map((run) => ({
        run,
        from: run.starts[lowerBound(run.days, fromDay)],
        to: run.starts[lowerBound(run.days, toDay)],
      }))
      .filter(({ from, to }) => to > from);
    const entries = createEntries(sum(slices.map(({ from, to }) => to - from)), this.#held.sums.length);
    let filled = 0;
    for (const { run, from, to } of slices) {
      readRun(
        run,
        from,
        columnsOf(entries).map((column) => column.subarray(filled, filled + to - from)),
      );
      filled += to - from;
    }
    return entries;
  }
}

/** Fills the columns with the run's entries, starting at number `from`. */
function readRun({ path, length }: Run, from: number, columns: EntryColumn[]): void {
  const file = openSync(path, 'r');
  try {
    let start = 0;
    for (const column of columns) {
      const bytes = readSync(file, column, 0, column.byteLength, start + from * column.BYTES_PER_ELEMENT);
      if (bytes < column.byteLength) throw new Error(`The scratch file ${path} has been cut short.`);
      start += length * column.BYTES_PER_ELEMENT;
    }
  } finally {
    closeSync(file);
  }
}
