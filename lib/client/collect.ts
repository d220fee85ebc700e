import { setTimeout as sleep } from 'node:timers/promises';
import { FETCHED } from '../download/memory.ts';
import { Forecasts } from '../forecasts/forecasts.ts';
import { Registry, type Version } from '../registry/registry.ts';
import { RunLog, type RunRecord, type StepRecord } from '../runs/log.ts';
import { CACHE_ENTRY } from '../steps/cache.ts';
import { Documents } from '../store/documents.ts';
import type { Format } from '../store/format.ts';
import { type FileRef, refsIn } from '../store/ref.ts';
import type { Store, StoredKey } from '../store/store.ts';

export interface CollectOptions {
  dryRun: boolean;
  /** The latest versions of each line to keep, besides the current one and those that forecasts used. Default: all. */
  keep?: number;
  /** The longest that an attempt of a step can run. */
  attemptMinutes: number;
}

export interface Collected {
  versions: { name: string; version: number }[];
  /** Their number, the large values of finished runs' histories included. */
  artifacts: number;
  bytes: number;
  /** Each of them, largest first. `origin` is the step that made it or the file that it holds, where that is known. */
  objects: { key: string; size: number; origin?: string }[];
}

/** What belongs to no finished run may be the upload of one that is about to start. */
const UPLOAD_MS = 3_600_000;
/** A step that has just found its output in the cache has it on record within this time. */
const SETTLE_MS = 2000;
/** Between the store's clock and that of the machine which started a run. S3 refuses requests past 15 minutes. */
const CLOCK_SKEW_MS = 900_000;
const PAYLOAD_ORIGIN = "large values in finished runs' histories";

/** Deletes what no kept version, forecast or running workflow can reach. */
export async function collectGarbage(store: Store, options: CollectOptions): Promise<Collected> {
  const started = Date.now();
  const versions = await surplusVersions(store, options.keep);
  const doomed = async (): Promise<(StoredKey & { limit: number; origin?: string })[]> => {
    const { reached, ended, origins, safeBefore, oldestRunning } = await mark(store, versions, started, options);
    const artifacts = (await store.list('artifacts/')).map((found) => ({
      ...found,
      limit: Math.min(safeBefore, Math.max(ended.get(digestOf(found)) ?? 0, started - UPLOAD_MS)),
      origin: origins.get(digestOf(found)),
    }));
    // Only a running workflow reads its history again, and all that is in it was written after it started.
    const limit = Math.min(started, oldestRunning - CLOCK_SKEW_MS);
    const payloads = (await store.list('payloads/')).map((found) => ({ ...found, limit, origin: PAYLOAD_ORIGIN }));
    return [...artifacts, ...payloads].filter(
      (found) => !reached.has(digestOf(found)) && found.modified.getTime() <= found.limit,
    );
  };
  let artifacts = await doomed();
  if (!options.dryRun) {
    // First nothing may hand these out any more; then those that were handed out meanwhile are spared.
    const digests = new Set(artifacts.map(digestOf));
    await forget(store, 'cache/', CACHE_ENTRY, digests);
    await forget(store, 'downloads/', FETCHED, digests);
    await sleep(digests.size > 0 ? SETTLE_MS : 0);
    const registry = new Registry(store);
    for (const version of versions)
      if ((await registry.current(version.name))?.version !== version.version) await registry.remove(version);
    artifacts = (await doomed()).filter((found) => digests.has(digestOf(found)));
    for (const { key, limit } of artifacts)
      if (((await store.modified(key))?.getTime() ?? 0) <= limit) await store.delete(key);
    const stale = started - 60_000 * options.attemptMinutes;
    for (const prefix of ['checkpoints/', '.drafts/']) {
      for (const { key, modified } of await store.list(prefix)) if (modified.getTime() < stale) await store.delete(key);
    }
  }
  return {
    versions: versions.map(({ name, version }) => ({ name, version })),
    artifacts: artifacts.length,
    bytes: artifacts.reduce((sum, { size }) => sum + size, 0),
    objects: artifacts.map(({ key, size, origin }) => ({ key, size, origin })).sort((a, b) => b.size - a.size),
  };
}

const digestOf = ({ key }: StoredKey): string => key.slice(key.lastIndexOf('/') + 1);

async function surplusVersions(store: Store, keep = Number.POSITIVE_INFINITY): Promise<Version[]> {
  const [registry, surplus]: [Registry, Version[]] = [new Registry(store), []];
  for (const name of await registry.names()) {
    const used = [await registry.current(name), ...(await new Forecasts(store).all(name))].map((user) => user?.version);
    surplus.push(...(await registry.versions(name)).slice(0, -keep).filter(({ version }) => !used.includes(version)));
  }
  return surplus;
}

interface Marks {
  reached: Set<string>;
  /** By digest: when the last finished run that made or used it ended. */
  ended: Map<string, number>;
  /** What was written since may be the output of a step that is still running. */
  safeBefore: number;
  oldestRunning: number;
  /** By digest. */
  origins: Map<string, string>;
}

/** Runs are read first: one that ends meanwhile has then published before the versions are read. */
async function mark(store: Store, surplus: Version[], now: number, { attemptMinutes }: CollectOptions): Promise<Marks> {
  const [log, registry, forecasts] = [new RunLog(store), new Registry(store), new Forecasts(store)];
  const marks: Marks = {
    reached: new Set(),
    ended: new Map(),
    origins: new Map(),
    safeBefore: now,
    oldestRunning: Number.POSITIVE_INFINITY,
  };
  const reach = (value: unknown): void => {
    for (const { sha256 } of refsIn(value)) marks.reached.add(sha256);
  };
  const runs = new Map((await log.list()).map((run) => [run.runId, run]));
  // These keep every step's output, so that the next run finds them in the cache.
  const whole = new Set<string | undefined>();
  for (const name of await registry.names()) {
    const current = await registry.current(name);
    whole.add(current?.runId).add((await forecasts.latest(name))?.runId);
    for (const own of await registry.versions(name)) {
      const dropped =
        own.version !== current?.version &&
        surplus.some((other) => other.name === name && other.version === own.version);
      if (!dropped) reach([own, runs.get(own.runId)?.result]);
    }
  }
  for (const name of await forecasts.names()) reach(await forecasts.all(name));
  for (const run of runs.values()) {
    const steps = await log.stepsOf(run.runId);
    const touched = [run, steps];
    nameOrigins(run, steps, marks.origins);
    if (run.status === 'running') marks.oldestRunning = Math.min(marks.oldestRunning, Date.parse(run.startedAt));
    if (run.status === 'running' || whole.has(run.runId)) reach(touched);
    if (run.status === 'running')
      marks.safeBefore = Math.min(marks.safeBefore, Math.max(Date.parse(run.startedAt), now - 60_000 * attemptMinutes));
    const end = Date.parse(run.endedAt ?? run.startedAt);
    for (const { sha256 } of refsIn(touched)) marks.ended.set(sha256, Math.max(marks.ended.get(sha256) ?? 0, end));
  }
  return marks;
}

function nameOrigins({ pipeline, input, result }: RunRecord, steps: StepRecord[], origins: Marks['origins']): void {
  const name = (value: unknown, origin: (ref: Partial<FileRef>) => string): void => {
    for (const ref of refsIn(value)) if (!origins.has(ref.sha256)) origins.set(ref.sha256, origin(ref));
  };
  name(input, (file) => `${pipeline}: the input ${file.name}`);
  for (const { step, input, output, artifacts } of steps)
    name([output, artifacts, input], () => `${pipeline}: step ${step}`);
  name(result, (file) => `${pipeline}: ${file.name ?? 'a result'}`);
}

async function forget<T>(store: Store, prefix: string, format: Format<T>, digests: Set<string>): Promise<void> {
  const records = new Documents(store, format);
  for (const { key } of digests.size > 0 ? await store.list(prefix) : []) {
    if (refsIn(await records.readIfWhole(key)).some(({ sha256 }) => digests.has(sha256))) await store.delete(key);
  }
}
