import { createHash } from 'node:crypto';
import { concat } from 'headrace/ml';
import { type Artifacts, type RowCounts, sumRows } from 'headrace/pipeline';
import type { Reading } from 'headrace/read';
import type { Fields } from '../params.ts';
import { tidy } from './tidy.ts';
import { type FoundTrace, INDEX, type Partition, POINT, POINTS, type Sink } from './trace.ts';

const PARTITION_POINTS = 500_000;

export interface CollectOptions {
  fields: Fields;
  labelled: boolean;
  /** Leaves points in the file's order, with repeated times, as trace-classifier's own models expect. */
  asGiven: boolean;
}

/** Tidies traces, counts what it drops, and stores them a partition at a time. */
export class Collector implements Sink {
  readonly fields: Fields;
  readonly labelled: boolean;
  readonly reading: Reading;
  /** The file being read. */
  file = '';
  readonly partitions: Partition[] = [];
  readonly rows: RowCounts = { read: 0, kept: 0, dropped: {} };
  readonly notes: Record<string, number> = {};
  points: RowCounts = { read: 0, kept: 0, dropped: {} };
  /** The first point whose coordinates are numbers, but no place. */
  offTheGlobe?: number[];
  private readonly asGiven: boolean;
  private readonly artifacts: Artifacts;
  private held: (FoundTrace & { points: Float64Array; file: string })[] = [];
  private starts = [0];

  constructor({ fields, labelled, asGiven }: CollectOptions, reading: Reading, artifacts: Artifacts) {
    this.reading = reading;
    [this.fields, this.labelled, this.asGiven, this.artifacts] = [fields, labelled, asGiven, artifacts];
  }

  async add(trace: FoundTrace): Promise<void> {
    if (this.labelled && !trace.label) return this.drop('no class');
    const { points, dropped, wasUnordered } = tidy(trace.points, this.asGiven);
    const kept = points.length / POINT;
    this.points = sumRows([this.points, { read: trace.points.length / POINT, kept, dropped }]);
    if (dropped['impossible coordinates'] > 0) this.offTheGlobe ??= firstOffTheGlobe(trace.points);
    if (wasUnordered) this.note('traces put in order of time');
    this.rows.read++;
    this.rows.kept++;
    this.held.push({ ...trace, points, file: this.file });
    this.starts.push(this.starts[this.starts.length - 1] + kept);
    if (this.starts[this.starts.length - 1] >= PARTITION_POINTS) await this.flush();
  }

  drop(reason: string): void {
    this.rows.read++;
    this.rows.dropped[reason] = (this.rows.dropped[reason] ?? 0) + 1;
  }

  note(what: string, times = 1): void {
    this.notes[what] = (this.notes[what] ?? 0) + times;
  }

  async flush(): Promise<void> {
    const { held, artifacts } = this;
    if (held.length === 0) return;
    const index = await artifacts.save(INDEX, {
      ids: held.map(({ id }) => id),
      labels: held.map(({ label = '' }) => (this.labelled ? label : '')),
      groups: held.map(({ group = '' }) => group),
      files: held.map(({ file }) => file),
      others: held.map(({ others = {} }) => (this.labelled ? {} : others)),
      digests: held.map(({ points }) => createHash('sha256').update(points).digest('hex').slice(0, 16)),
      starts: Int32Array.from(this.starts),
    });
    const points = await artifacts.save(
      POINTS,
      concat(
        Float64Array,
        held.map((trace) => trace.points),
      ),
    );
    this.partitions.push({ index, points });
    [this.held, this.starts] = [[], [0]];
  }
}

function firstOffTheGlobe(points: ArrayLike<number>): number[] | undefined {
  for (let at = 0; at < points.length; at += POINT)
    if (Math.abs(points[at]) > 180 || Math.abs(points[at + 1]) > 90) return [points[at], points[at + 1]];
  return undefined;
}
