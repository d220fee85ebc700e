// Stores series in partitions, and finds them there again.
import type { Artifacts } from 'headrace/pipeline';
import { type Grid, timeAt } from '../grid.ts';
import { type Panel, type Partition, SERIES, type Series } from '../panel.ts';

const MOST_CELLS = 1.5e6;
const SERIES_PER_PARTITION = { least: 250, most: 2000 };
/** Partitions grow beyond their least size once there would be more than this many. */
const ENOUGH_PARTITIONS = 50;

export class PartitionWriter {
  readonly #artifacts: Artifacts;
  readonly #grid: Grid;
  readonly #size: number;
  readonly #stored: Pick<Panel, 'partitions' | 'span' | 'extent'> = {
    partitions: [],
    span: { from: Infinity, to: -Infinity },
    extent: { first: Infinity, last: -Infinity },
  };
  #waiting: Series[] = [];
  #cells = 0;

  constructor(artifacts: Artifacts, grid: Grid, expectedSeries: number) {
    const { least, most } = SERIES_PER_PARTITION;
    const size = Math.min(most, Math.max(least, expectedSeries / ENOUGH_PARTITIONS));
    this.#artifacts = artifacts;
    this.#grid = grid;
    this.#size = Math.ceil(expectedSeries / Math.ceil(expectedSeries / size));
  }

  async add(series: Series): Promise<void> {
    const cells = series.known.reduce((total, { length }) => total + length, series.values.length);
    if (this.#waiting.length >= this.#size || this.#cells + cells > MOST_CELLS) await this.#flush();
    this.#waiting.push(series);
    this.#cells += cells;
    const { span, extent } = this.#stored;
    const end = series.start + series.values.length;
    span.from = Math.min(span.from, series.start);
    span.to = Math.max(span.to, end);
    extent.first = Math.min(extent.first, timeAt(this.#grid, series.start, series.habit));
    extent.last = Math.max(extent.last, timeAt(this.#grid, end - 1, series.habit));
  }

  async finish(): Promise<Pick<Panel, 'partitions' | 'span' | 'extent'>> {
    await this.#flush();
    return this.#stored;
  }

  async #flush(): Promise<void> {
    const all = this.#waiting;
    if (all.length === 0) return;
    const cells = all.reduce((total, { values }) => total + values.length, 0);
    this.#stored.partitions.push({ series: await this.#artifacts.save(SERIES, all), count: all.length, cells });
    this.#waiting = [];
    this.#cells = 0;
  }
}

/** A stored panel's series by id. It holds one partition at a time, so ask for them in order. */
export class StoredSeries {
  readonly #artifacts: Artifacts;
  readonly #homes = new Map<string, { partition: Partition; place: number }>();
  #loaded: { partition: Partition; series: Series[] } | undefined;

  private constructor(artifacts: Artifacts) {
    this.#artifacts = artifacts;
  }

  static async open(partitions: Partition[], artifacts: Artifacts): Promise<StoredSeries> {
    const stored = new StoredSeries(artifacts);
    for (const partition of partitions)
      for (const [place, { id }] of (await stored.#load(partition)).entries())
        stored.#homes.set(id, { partition, place });
    return stored;
  }

  get ids(): Set<string> {
    return new Set(this.#homes.keys());
  }

  async get(id: string): Promise<Series | undefined> {
    const home = this.#homes.get(id);
    return home && (await this.#load(home.partition))[home.place];
  }

  async #load(partition: Partition): Promise<Series[]> {
    if (this.#loaded?.partition !== partition)
      this.#loaded = { partition, series: await this.#artifacts.load(SERIES, partition.series) };
    return this.#loaded.series;
  }
}
