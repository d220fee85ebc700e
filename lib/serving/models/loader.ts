import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import type { PipelineCode } from '../../code/project.ts';
import { mapConcurrently } from '../../concurrently.ts';
import type { Settings } from '../../config/schema.ts';
import { makeScratch, sweepScratch } from '../../context/scratch.ts';
import { PermanentError } from '../../errors.ts';
import { whyUnwritable } from '../../folders.ts';
import { isRowModelVersion } from '../../models/row-model.ts';
import type { Version } from '../../registry/registry.ts';
import { artifactKey } from '../../store/artifacts.ts';
import { FolderStore } from '../../store/folder.ts';
import { type Ref, refsIn } from '../../store/ref.ts';
import type { Store } from '../../store/store.ts';
import type { Limits } from '../limits.ts';
import type { Resident } from '../runners/loading.ts';
import { NeedsProcess, RunnerPool } from '../runners/pool.ts';
import { MISPLACED, type Outcome, type Signature, UNFIT } from '../runners/protocol.ts';
import { streamArtifact } from '../stored.ts';

/** A version that can predict. */
export interface LoadedVersion {
  version: number;
  record: Version;
  code: PipelineCode[];
  signature: Signature;
  predict(body: string): Promise<Outcome>;
  /** A warm version is loaded ahead of need into every runner. */
  setWarm(isWarm: boolean): void;
  /** Frees it, once the predictions in hand have ended. */
  unload(): void;
}

export interface LoaderOptions {
  settings: Settings;
  store: Store;
  limits: Limits;
  /** The module that the runners run. */
  entry: URL;
}

/** A large version is held by fewer runners, so that its copies together stay near this size. It always has two. */
const BYTES_OF_COPIES = 1e9;

/**
 * Loads models of rows into threads, unless they turn out to need native code, and all others into processes. Forecasters,
 * which run a whole workflow for each request, have processes of their own. Only a runner may load a pipeline's code, so
 * the first version of a pipeline can be sent to the wrong pool.
 */
export class Loader {
  private readonly options: LoaderOptions;
  private readonly threads: RunnerPool;
  private readonly processes: RunnerPool;
  private readonly forecasters: RunnerPool;
  /** By pipeline: the pool that its models have turned out to need. */
  private readonly needed = new Map<string, RunnerPool>();
  private readonly folders = new Set<string>();
  private loadings = 0;

  constructor(options: LoaderOptions) {
    const { entry } = options;
    this.options = options;
    this.threads = new RunnerPool({ kind: 'thread', entry, fewest: 3, most: 8 });
    const most = Math.min(8, availableParallelism() + 2);
    this.processes = new RunnerPool({ kind: 'process', entry, fewest: 2, most });
    this.forecasters = new RunnerPool({ kind: 'process', entry, fewest: 2, most });
  }

  private get pools(): RunnerPool[] {
    return [this.threads, this.processes, this.forecasters];
  }

  /** Fails with a `PermanentError` where trying again will not help. */
  async load(version: Version, code: PipelineCode[], signal?: AbortSignal): Promise<LoadedVersion> {
    const { settings, limits } = this.options;
    const id = this.loadings++;
    const folder = await this.makeFolder();
    const refs = neededBy(version);
    const bytes = refs.reduce((sum, { size }) => sum + size, 0);
    const spec = { id, version, code, folder, settings, mostRows: limits.rows, isAmongForecasters: false };
    const resident = { spec, isWarm: false, mostCopies: Math.max(2, Math.floor(BYTES_OF_COPIES / bytes)) };
    const free = (): Promise<void> => {
      for (const pool of this.pools) pool.drop(id);
      return this.removeFolder(folder);
    };
    try {
      await this.copy(refs, folder);
      signal?.throwIfAborted();
      signal?.addEventListener('abort', free);
      return this.serve(resident, await this.settle(resident), free);
    } catch (error) {
      await free();
      throw error;
    } finally {
      signal?.removeEventListener('abort', free);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.pools.map((pool) => pool.close()));
    await Promise.all([...this.folders].map((folder) => this.removeFolder(folder)));
  }

  private async makeFolder(): Promise<string> {
    const { home } = this.options.settings;
    const fault = await whyUnwritable(home);
    if (fault)
      throw new PermanentError(
        `the server cannot keep a copy of it, as ${fault}. Name another home with HEADRACE_HOME.`,
      );
    await sweepScratch(home);
    const folder = await makeScratch(home);
    this.folders.add(folder);
    return folder;
  }

  private async removeFolder(folder: string): Promise<void> {
    await rm(folder, { recursive: true, force: true }).catch(() => {});
    this.folders.delete(folder);
  }

  /** With the copy, a version goes on predicting, in new runners too, while the store is down. */
  private async copy(refs: Ref[], folder: string): Promise<void> {
    const copies = new FolderStore(folder);
    await mapConcurrently(refs, 8, async (ref) =>
      copies.put(artifactKey(ref), await streamArtifact(this.options.store, ref), { expendable: true }),
    );
  }

  private async settle(resident: Resident): Promise<{ pool: RunnerPool; signature: Signature }> {
    const { pipeline, model } = resident.spec.version;
    let pool = this.needed.get(pipeline) ?? (isRowModelVersion(model) ? this.threads : this.forecasters);
    for (;;) {
      resident.spec.isAmongForecasters = pool === this.forecasters;
      const { status, text } = await pool.load(resident).catch((error: unknown) => {
        if (error instanceof NeedsProcess) return { status: MISPLACED, text: '' };
        throw error;
      });
      if (status === 200) return { pool, signature: JSON.parse(text) };
      if (status !== MISPLACED) throw status === UNFIT ? new PermanentError(text) : new Error(text);
      pool = pool === this.processes ? this.forecasters : this.processes;
      this.needed.set(pipeline, pool);
    }
  }

  private serve(
    resident: Resident,
    settled: { pool: RunnerPool; signature: Signature },
    free: () => Promise<void>,
  ): LoadedVersion {
    const { spec } = resident;
    const { seconds } = this.options.limits;
    let { pool } = settled;
    let moving: Promise<RunnerPool> | undefined;
    let [users, isUnloaded] = [0, false];
    // A model may load its native code only when it first predicts.
    const move = async (): Promise<RunnerPool> => {
      this.needed.set(spec.version.pipeline, this.processes);
      ({ pool } = await this.settle({ ...resident }));
      return pool;
    };
    return {
      version: spec.version.version,
      record: spec.version,
      code: spec.code,
      signature: settled.signature,
      async predict(body) {
        users++;
        try {
          return await (moving ? await moving : pool).predict(spec, body, seconds);
        } catch (error) {
          if (!(error instanceof NeedsProcess)) throw error;
          moving ??= move();
          return await (await moving).predict(spec, body, seconds);
        } finally {
          if (--users === 0 && isUnloaded) void free();
        }
      },
      setWarm(isWarm) {
        resident.isWarm = isWarm;
      },
      unload() {
        isUnloaded = true;
        if (users === 0) void free();
      },
    };
  }
}

/** A model of rows also points to its training data, which no prediction reads. */
function neededBy({ model }: Version): Ref[] {
  return refsIn(isRowModelVersion(model) ? [model.fitted, model.specimen] : model);
}
