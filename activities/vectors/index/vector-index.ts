import { type Artifacts, InputError, openModel } from 'headrace/pipeline';
import { rowsIn } from '../sources/collector.ts';
import { LoadedIndex, loadIds, type SearchOptions } from './loaded.ts';
import type { VectorsModel } from './model.ts';

/** A vector that a search found. */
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
  readonly #search: Search;

  private constructor(version: number, model: VectorsModel, search: Search) {
    this.version = version;
    this.dimension = model.coder.dimension;
    this.size = rowsIn(model.shards);
    this.#search = search;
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
    return new VectorIndex(found.version, found.model, await openSearch(found.model, artifacts, options.exact));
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
    return this.#search(vector, options);
  }
}

type Search = (vector: ArrayLike<number>, options?: Partial<SearchOptions>) => Neighbour[];

/** Loads an index, and makes the function that checks a program's query and searches for it. */
export async function openSearch(model: VectorsModel, artifacts: Artifacts, exact = false): Promise<Search> {
  const index = await LoadedIndex.load(model, artifacts, exact);
  const idOf = await loadIds(model.shards, artifacts);
  const { dimension } = model.coder;
  return (vector, { limit = 10, quota = model.quota, rerank = 0 } = {}) => {
    const values = Float32Array.from(vector);
    if (values.length !== dimension || !values.every(Number.isFinite))
      throw new InputError(`A query must be ${dimension} finite numbers.`);
    if (![limit - 1, quota - 1, rerank].every((count) => Number.isInteger(count) && count >= 0))
      throw new InputError('limit and quota must be whole numbers from 1, and rerank from 0.');
    const [{ rows, distances }] = index.search({ rows: 1, columns: dimension, values }, { limit, quota, rerank });
    return Array.from(rows, (row, rank) => ({ id: idOf(row), distance: distances[rank] }));
  };
}
