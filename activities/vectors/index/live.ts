import { createMatrix } from 'headrace/ml';
import { type Artifacts, InputError } from 'headrace/pipeline';
import { LARGEST } from '../sources/collector.ts';
import { loadIds } from './ids.ts';
import { LoadedIndex } from './loaded.ts';
import type { VectorsModel } from './model.ts';

/** A vector that a search found. */
export interface Neighbour {
  id: string;
  /** Squared, or 1 − cosine. It is an estimate, unless the search is for a recall or re-ranks. */
  distance: number;
}

export interface Settings {
  limit?: number;
  recall?: number;
  quota?: number;
  rerank?: number;
  allow?: Iterable<string | number>;
}

const NO_ROW = -1;

/** The recall that a search is for: its own, or else the version's, unless it gives LOPQ's settings. */
export function recallOf({ recall, quota, rerank }: Settings, model: VectorsModel): number | undefined {
  return recall ?? (quota === undefined && !rerank ? model.recall : undefined);
}

/** An index in a user's program. It goes by ids, checks what it is given, and can be changed in memory. */
export class LiveIndex {
  size: number;
  private readonly model: VectorsModel;
  private readonly index: LoadedIndex;
  private readonly storedRows: number;
  private readonly storedId: (row: number) => string;
  private readonly addedIds: string[] = [];
  private readonly query: Float32Array;
  /** Made on first need. A run's data may repeat an id, so `earlier` leads from a stored row to the one before with its id. */
  private lookup: { last: Map<string, number>; earlier: Int32Array } | undefined;

  private constructor(model: VectorsModel, index: LoadedIndex, storedId: (row: number) => string) {
    this.model = model;
    this.index = index;
    this.storedId = storedId;
    this.storedRows = index.rows;
    this.size = index.rows;
    this.query = new Float32Array(model.coder.dimension);
  }

  static async load(model: VectorsModel, artifacts: Artifacts, exact: boolean): Promise<LiveIndex> {
    const index = await LoadedIndex.load(model, artifacts, exact);
    return new LiveIndex(model, index, await loadIds(model.shards, artifacts));
  }

  search(vector: ArrayLike<number>, settings: Settings = {}): Neighbour[] {
    checkSettings(settings);
    const { limit = 10, quota, rerank, allow } = settings;
    const allowed = allow === undefined ? undefined : [...new Set(checkedIds(allow, 'allow'))].flatMap(this.rowsOf);
    const values = copyVector(vector, this.query, 'A query');
    const options = { limit, quota, rerank, allowed, recall: recallOf(settings, this.model) };
    const [{ rows, distances }] = this.index.search({ rows: 1, columns: values.length, values }, options);
    const neighbours: Neighbour[] = [];
    for (let rank = 0; rank < rows.length; rank++)
      neighbours.push({ id: this.idOf(rows[rank]), distance: distances[rank] });
    return neighbours;
  }

  /** Adds vectors by their ids, in place of any that have those. */
  add(vectors: Map<string, Float32Array>): void {
    if (vectors.size === 0) return;
    this.remove(vectors.keys());
    const matrix = createMatrix(vectors.size, this.query.length);
    let row = 0;
    for (const [id, vector] of vectors) {
      this.rowsById().last.set(id, this.index.rows + row);
      this.addedIds.push(id);
      matrix.values.set(vector, row++ * matrix.columns);
    }
    this.index.append(matrix);
    this.index.changes += vectors.size;
    this.size += vectors.size;
  }

  /** Answers with the number of vectors that had these ids. */
  remove(ids: Iterable<string>): number {
    let removed = 0;
    for (const id of ids) {
      for (const row of this.rowsOf(id)) {
        this.index.hide(row);
        removed++;
      }
      this.rowsById().last.delete(id);
    }
    this.index.changes += removed;
    this.size -= removed;
    return removed;
  }

  private idOf(row: number): string {
    return row < this.storedRows ? this.storedId(row) : this.addedIds[row - this.storedRows];
  }

  private readonly rowsOf = (id: string): number[] => {
    const { last, earlier } = this.rowsById();
    const rows: number[] = [];
    for (let row = last.get(id) ?? NO_ROW; row !== NO_ROW; row = row < earlier.length ? earlier[row] : NO_ROW)
      rows.push(row);
    return rows;
  };

  private rowsById(): NonNullable<LiveIndex['lookup']> {
    if (this.lookup) return this.lookup;
    const [last, earlier] = [new Map<string, number>(), new Int32Array(this.storedRows)];
    for (let row = 0; row < this.storedRows; row++) {
      const id = this.storedId(row);
      earlier[row] = last.get(id) ?? NO_ROW;
      last.set(id, row);
    }
    this.lookup = { last, earlier };
    return this.lookup;
  }
}

function checkSettings({ limit = 1, recall, quota, rerank = 0 }: Settings): void {
  const isCount = (value: number, least: number): boolean => Number.isInteger(value) && value >= least;
  if (!(isCount(limit, 1) && isCount(quota ?? 1, 1) && isCount(rerank, 0)))
    throw new InputError('limit and quota must be whole numbers from 1, and rerank from 0.');
  if (recall === undefined) return;
  if (!(typeof recall === 'number' && recall > 0 && recall <= 1))
    throw new InputError(`recall must be a share above 0 and at most 1, such as 0.95, but is ${recall}.`);
  if (quota !== undefined || rerank > 0)
    throw new InputError('A search for a recall picks its own settings. Give it no quota and no rerank.');
}

/** Copies a program's vector into `target`. `name` starts the message that refuses it. */
export function copyVector(vector: ArrayLike<number>, target: Float32Array, name: string): Float32Array {
  let isSound = vector?.length === target.length;
  for (let at = 0; isSound && at < target.length; at++) {
    target[at] = vector[at];
    // JSON turns NaN into null, which would be taken for 0.
    isSound = vector[at] !== null && Math.abs(target[at]) < LARGEST;
  }
  if (!isSound)
    throw new InputError(
      `${name} must be ${target.length} finite numbers, each smaller than ${LARGEST.toExponential()}.`,
    );
  return target;
}

/** A number stands for its text, since rows without ids are numbered. */
export function checkedId(id: unknown, name: string): string {
  if ((typeof id === 'string' && id !== '') || Number.isFinite(id)) return String(id);
  throw new InputError(`${name}: an id must be a text that is not empty, or a number, but is ${JSON.stringify(id)}.`);
}

export function checkedIds(ids: Iterable<string | number>, name: string): string[] {
  // A string is iterable too, and would stand for its letters.
  if (typeof ids !== 'object' || !ids?.[Symbol.iterator])
    throw new InputError(`${name} takes an array or a set of ids, such as ['a', 'b'].`);
  return Array.from(ids, (id) => checkedId(id, name));
}
