import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { mkdtemp, readdir, rm, rmdir, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Settings } from '../config/schema.ts';
import { inFolderOf } from '../folders.ts';
import { isAlive } from '../process.ts';

const WATCH_INTERVAL_MS = 1000;

const rootOf = (home: string): string => join(home, 'scratch', hostname());

/** A new folder, which the caller deletes. `sweepScratch` does once this process has ended. */
export function makeScratch(home: string): Promise<string> {
  const prefix = join(rootOf(home), `${process.pid}-`);
  return inFolderOf(prefix, () => mkdtemp(prefix));
}

export async function withScratch<T>(home: string, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await makeScratch(home);
  try {
    return await work(folder);
  } finally {
    await remove(folder);
  }
}

/**
 * Stops the work once all of this process's scratch folders hold more than the settings allow. Most steps use no folder,
 * so the work is given only a path, at which `useScratch` makes one.
 */
export async function withBoundedScratch<T>(
  { home, scratchGb }: Settings,
  cancelled: AbortSignal,
  work: (folder: string, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const [folder, stop] = [join(rootOf(home), `${process.pid}-${randomUUID()}`), new AbortController()];
  const cancel = (): void => stop.abort(cancelled.reason);
  if (cancelled.aborted) cancel();
  cancelled.addEventListener('abort', cancel);
  const watch = setInterval(async () => {
    if ((await bytesIn(folder)) === 0 || (await bytesIn(rootOf(home), `${process.pid}-`)) <= scratchGb * 1e9) return;
    stop.abort(
      new Error(
        `The steps on this worker need more than ${scratchGb} GB of scratch space. Raise scratchGb in temporal.config.ts.`,
      ),
    );
  }, WATCH_INTERVAL_MS);
  try {
    return await work(folder, stop.signal);
  } finally {
    clearInterval(watch);
    cancelled.removeEventListener('abort', cancel);
    if (existsSync(folder)) await remove(folder);
  }
}

export function useScratch(folder: string): string {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}

const remove = (folder: string): Promise<void> =>
  rmdir(folder).catch(() => rm(folder, { recursive: true, force: true }));

async function bytesIn(folder: string, prefix = ''): Promise<number> {
  const names = (await readdir(folder, { recursive: true }).catch(() => [])).filter((name) => name.startsWith(prefix));
  const found = await Promise.all(names.map((name) => stat(join(folder, name)).catch(() => undefined)));
  return found.reduce((sum, info) => sum + (info?.isFile() ? info.size : 0), 0);
}

/** Deletes the folders that killed workers left behind. */
export async function sweepScratch(home: string): Promise<void> {
  for (const name of await readdir(rootOf(home)).catch(() => [])) {
    if (!isAlive(Number.parseInt(name, 10))) await rm(join(rootOf(home), name), { recursive: true, force: true });
  }
}
