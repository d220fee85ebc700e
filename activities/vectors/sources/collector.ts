import type { Matrix } from 'headrace/ml';
import { type Artifacts, defineFormat, InputError, type Ref } from 'headrace/pipeline';

export const VECTORS = defineFormat<Matrix>('vectors-matrix', 1);
/** An empty one stands for the row's number. */
export const IDS = defineFormat<string[]>('vectors-ids', 1);

export interface Partition {
  vectors: Ref<Matrix>;
  ids?: Ref<string[]>;
  rows: number;
}

export const vectorsOf = (partitions: Partition[]): Ref<Matrix>[] => partitions.map(({ vectors }) => vectors);
export const rowsIn = (partitions: Partition[]): number => partitions.reduce((sum, { rows }) => sum + rows, 0);

const [MOST_ROWS, MOST_FLOATS] = [65_536, 8_388_608];
const MOST_DIMENSIONS = 65_536;
/** Squares of larger values overflow single precision. */
export const LARGEST = 1e17;

/** Checks each vector that a reader finds, and stores them a partition at a time. */
export class Collector {
  readonly partitions: Partition[] = [];
  dimension = 0;
  rows = 0;
  /** The file being read, for messages. */
  file = '';
  private readonly artifacts: Artifacts;
  private values = new Float32Array();
  private ids: string[] = [];

  constructor(artifacts: Artifacts) {
    this.artifacts = artifacts;
  }

  /** Answers whether it is full, and `flush` must come next. Without a `line`, messages give the row. */
  add(vector: ArrayLike<number>, id = '', line?: number): boolean {
    if (this.rows === 0) {
      if (vector.length === 0 || vector.length > MOST_DIMENSIONS)
        throw this.refuse(`has ${vector.length} values. A vector has from 1 to ${MOST_DIMENSIONS}.`, line);
      this.dimension = vector.length;
      this.values = new Float32Array(vector.length * Math.min(MOST_ROWS, Math.floor(MOST_FLOATS / vector.length)));
    }
    const { dimension, values } = this;
    if (vector.length !== dimension)
      throw this.refuse(
        `has ${vector.length} values, where the first has ${dimension}. Give every row the same length.`,
        line,
      );
    for (let at = 0, to = this.ids.length * dimension; at < dimension; at++) {
      const value = vector[at];
      if (!(Math.abs(value) < LARGEST))
        throw this.refuse(
          `has ${Number.isNaN(value) ? 'NaN, or no number,' : value} at position ${at + 1}. Remove the row, or fill the value in.`,
          line,
        );
      values[to++] = value;
    }
    this.rows++;
    return this.ids.push(id) * dimension === values.length;
  }

  async flush(): Promise<void> {
    const { ids, dimension: columns, artifacts } = this;
    if (ids.length === 0) return;
    const vectors = await artifacts.save(VECTORS, {
      rows: ids.length,
      columns,
      values: this.values.subarray(0, ids.length * columns),
    });
    this.partitions.push({
      vectors,
      rows: ids.length,
      ids: ids.some(Boolean) ? await artifacts.save(IDS, ids) : undefined,
    });
    this.ids = [];
  }

  /** An error about the row that comes next. */
  refuse(cause: string, line?: number): InputError {
    return new InputError(`${line === undefined ? `row ${this.rows} (counted from 0)` : 'this row'} ${cause}`, {
      file: this.file,
      line,
    });
  }
}
