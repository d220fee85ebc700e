import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { isAlive } from '../process.ts';

const rootOf = (home: string): string => join(home, 'scratch', hostname());

export async function withScratch<T>(home: string, work: (folder: string) => Promise<T>): Promise<T> {
  await mkdir(rootOf(home), { recursive: true });
  const folder = await mkdtemp(join(rootOf(home), `${process.pid}-`));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Deletes the folders that killed workers left behind. */
export async function sweepScratch(home: string): Promise<void> {
  for (const name of await readdir(rootOf(home)).catch(() => [])) {
    if (!isAlive(Number.parseInt(name, 10))) await rm(join(rootOf(home), name), { recursive: true, force: true });
  }
}
