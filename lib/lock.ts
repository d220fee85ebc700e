/** Runs `work` while no other process on this disk holds the lock `path`. A dead holder's lock lapses in 10 s. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const { lock } = await import('proper-lockfile');
  const release = await lock(path, {
    realpath: false,
    stale: 10_000,
    retries: { retries: 6000, minTimeout: 10, maxTimeout: 100, randomize: true },
  });
  try {
    return await work();
  } finally {
    await release();
  }
}
