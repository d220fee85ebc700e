import { checkedId, checkedIds, copyVector, LiveIndex, type Neighbour } from '../../activities/vectors/index/live.ts';
import type { VectorsModel } from '../../activities/vectors/index/model.ts';
import type { Changes } from '../../activities/vectors/index/store-changes.ts';
import { memoryBytes } from '../../lib/config/slots.ts';
import { InputError } from '../../lib/errors.ts';
import { openModel } from '../../lib/registry/open.ts';
import { Registry, type Version } from '../../lib/registry/registry.ts';
import type { Artifacts } from '../../lib/store/artifacts.ts';
import { encode } from '../../lib/store/tagged.ts';

/** Unless told otherwise, the vectors themselves are loaded if they take at most this share of the machine's memory. */
const MEMORY_SHARE = 0.25;

/**
 * A published index, searched and changed in your own process. It needs the store, and no Temporal server.
 *
 *     const index = await VectorIndex.open();
 *     const nearest = index.search(vector, { limit: 5, recall: 0.95 });
 */
export class VectorIndex {
  /** Of the vectors that it holds, and is searched with. */
  readonly dimension: number;
  readonly #artifacts: Artifacts;
  readonly #exact: boolean;
  #stored: Version<VectorsModel>;
  #live: LiveIndex;
  #unsaved: Changes = new Map();
  #saving: Promise<unknown> = Promise.resolve();

  private constructor(stored: Version<VectorsModel>, live: LiveIndex, artifacts: Artifacts, exact: boolean) {
    this.dimension = stored.model.coder.dimension;
    this.#stored = stored;
    this.#live = live;
    this.#artifacts = artifacts;
    this.#exact = exact;
  }

  static async open(
    options: {
      /** The line of versions. Default: `vectors`. */
      name?: string;
      /** Default: the current. */
      version?: number;
      /** The folder whose `temporal.config.ts` names the store. Default: the working folder. */
      folder?: string;
      /** Also load the vectors themselves, which `recall` and `rerank` need. Default: if they fit a quarter of the memory. */
      exact?: boolean;
    } = {},
  ): Promise<VectorIndex> {
    const { found, artifacts } = await openModel<VectorsModel>('vectors', options);
    const bytes = found.model.shards.reduce((sum, { vectors }) => sum + vectors.size, 0);
    const { exact = bytes <= MEMORY_SHARE * memoryBytes() } = options;
    return new VectorIndex(found, await LiveIndex.load(found.model, artifacts, exact), artifacts, exact);
  }

  /** The version that it was opened at, or last saved as. */
  get version(): number {
    return this.#stored.version;
  }

  /** The number of vectors that it holds. */
  get size(): number {
    return this.#live.size;
  }

  /** Nearest first. */
  search(
    vector: ArrayLike<number>,
    options: {
      /** Default: 10. */
      limit?: number;
      /** The share of the true nearest to find, on average over queries. The search picks its own settings. 1 is exact. */
      recall?: number;
      /** The only ids that may be found. Those that the index lacks are ignored. */
      allow?: Iterable<string | number>;
      /** Without `recall`: the candidates to look at. Default: as the index was tested. */
      quota?: number;
      /** Without `recall`: how many of the best to put in order by their exact distances. Default: 0. */
      rerank?: number;
    } = {},
  ): Neighbour[] {
    return this.#live.search(vector, options);
  }

  /** Adds vectors, each in place of any with its id. If one is refused, none is added. `save` makes it last. */
  add(rows: Iterable<{ id: string | number; vector: ArrayLike<number> }>): void {
    if (typeof rows !== 'object' || !rows?.[Symbol.iterator])
      throw new InputError('add takes an array of { id, vector }.');
    const vectors = new Map<string, Float32Array>();
    for (const row of rows) {
      const id = checkedId(row?.id, 'add');
      vectors.set(id, copyVector(row.vector, new Float32Array(this.dimension), `The vector of ${JSON.stringify(id)}`));
    }
    this.#live.add(vectors);
    for (const [id, vector] of vectors) this.#unsaved.set(id, vector);
  }

  /** Removes the vectors with these ids, and answers with how many there were. `save` makes it last. */
  remove(ids: Iterable<string | number>): number {
    let total = 0;
    for (const id of checkedIds(ids, 'remove')) {
      const removed = this.#live.remove([id]);
      if (removed > 0) this.#unsaved.set(id, null);
      total += removed;
    }
    return total;
  }

  /**
   * Publishes what was added and removed as the new current version, and answers with its number. It fails if this
   * index's version is no longer the current one.
   */
  save(): Promise<number> {
    const saved = this.#saving.then(() => this.#publishChanges());
    this.#saving = saved.catch(() => {});
    return saved;
  }

  async #publishChanges(): Promise<number> {
    const [base, changes] = [this.#stored, new Map(this.#unsaved)];
    if (changes.size === 0) return base.version;
    const { storeChanges } = await import('../../activities/vectors/index/store-changes.ts');
    const model = await storeChanges(base.model, changes, this.#artifacts);
    const hasNewLists = model.lists?.calibration.sha256 !== base.model.lists?.calibration.sha256;
    const reloaded = hasNewLists ? await LiveIndex.load(model, this.#artifacts, this.#exact) : undefined;
    this.#stored = await publishSuccessor(base, model, new Registry(this.#artifacts.store));

    // What the program changed meanwhile stays unsaved.
    for (const [id, change] of changes) if (this.#unsaved.get(id) === change) this.#unsaved.delete(id);
    if (reloaded) {
      reloaded.remove(this.#unsaved.keys());
      reloaded.add(new Map([...this.#unsaved].filter((entry): entry is [string, Float32Array] => entry[1] !== null)));
      this.#live = reloaded;
    }
    return this.version;
  }
}

/** Makes a changed index current in place of `base`, whose scores and run it inherits. */
async function publishSuccessor(
  base: Version<VectorsModel>,
  model: VectorsModel,
  registry: Registry,
): Promise<Version<VectorsModel>> {
  const { name, pipeline, runId, metrics, best, measure, simulated, inheritedFrom = base.version } = base;
  const candidate = { metrics, best, measure, simulated, inheritedFrom, model: encode(model, { root: 'model' }) };
  const rival = { version: base.version, comparison: { incomparable: 'it is this index before the change' } };
  const publication = await registry.publish({ name, pipeline, runId, candidate, rival });
  if (!publication)
    throw new InputError(
      `Version ${base.version} of ${name} is not the current one, so nothing was saved. Open the index again, and repeat the changes.`,
    );
  // The gate refuses these scores only if it refused those of `base`, which a person then promoted.
  if (publication.refused) await registry.promote(name, publication.version);
  return { ...base, inheritedFrom, version: publication.version, model };
}
