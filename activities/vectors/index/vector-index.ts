import { InputError, openModel } from 'headrace/pipeline';
import { LoadedIndex, loadIds } from './loaded.ts';
import type { VectorsModel } from './model.ts';

export interface Neighbour {
  id: string;
  /** Squared, or 1 − cosine. It is an estimate, unless the search re-ranks. */
  distance: number;
}

/**
 * A published index, searched in your own process. It needs the store, and no Temporal server.
 *
 *     const index = await VectorIndex.open();
 *     const nearest = index.search(vector, { limit: 5 });
 */
export class VectorIndex {
  readonly version: number;
  /** Of the vectors that it holds, and is searched with. */
  readonly dimension: number;
  readonly size: number;
  readonly #quota: number;
  readonly #index: LoadedIndex;
  readonly #idOf: (row: number) => string;

  private constructor(version: number, model: VectorsModel, index: LoadedIndex, idOf: (row: number) => string) {
    this.version = version;
    this.dimension = model.coder.dimension;
    this.size = model.shards.reduce((sum, { rows }) => sum + rows, 0);
    this.#quota = model.quota;
    this.#index = index;
    this.#idOf = idOf;
  }

  static async open(
    options: {
      /** The line of versions. Default: `vectors`. */
      name?: string;
      /** Default: the current. */
      version?: number;
      /** The folder whose `temporal.config.ts` names the store. Default: the working folder. */
      folder?: string;
      /** Also load the vectors themselves, which re-ranking needs. Default: false. */
      exact?: boolean;
    } = {},
  ): Promise<VectorIndex> {
    const { found, artifacts } = await openModel<VectorsModel>('vectors', options);
    const index = await LoadedIndex.load(found.model, artifacts, options.exact ?? false);
    return new VectorIndex(found.version, found.model, index, await loadIds(found.model.shards, artifacts));
  }

  /** Nearest first. */
  search(
    vector: ArrayLike<number>,
    options: {
      /** Default: 10. */
      limit?: number;
      /** The candidates to look at. Default: as the index was tested. */
      quota?: number;
      /** How many of the best to put in order by their exact distances. Default: 0. */
      rerank?: number;
    } = {},
  ): Neighbour[] {
    const { limit = 10, quota = this.#quota, rerank = 0 } = options;
    const values = Float32Array.from(vector);
    if (values.length !== this.dimension || !values.every(Number.isFinite))
      throw new InputError(`A query must be ${this.dimension} finite numbers.`);
    if (![limit - 1, quota - 1, rerank].every((count) => Number.isInteger(count) && count >= 0))
      throw new InputError('limit and quota must be whole numbers from 1, and rerank from 0.');
    const [{ rows, distances }] = this.#index.search(
      { rows: 1, columns: values.length, values },
      { limit, quota, rerank },
    );
    return Array.from(rows, (row, rank) => ({ id: this.#idOf(row), distance: distances[rank] }));
  }
}
