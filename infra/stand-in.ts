// At each start the Temporal server reads the file that it was started from, to name its build by the digest. That takes
// a second for conda-forge's 600 MB. So it is started from a link, whose place a small file then takes.
import { linkSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { cacheFolder } from '../lib/engines/cache.ts';

/** Calls `start` with the path to run, which is `executable` itself where no link will do. `start` must run it at once. */
export function startBehindStandIn<T>(executable: string, folder: string, start: (path: string) => T): T {
  const [link, standIn] = [join(folder, 'temporal'), join(folder, 'temporal.next')];
  // A program from elsewhere may be a script, or may look for files beside itself.
  if (process.platform !== 'linux' || !executable.startsWith(cacheFolder() + sep)) return start(executable);
  try {
    writeFileSync(standIn, `This file stands for ${executable}.\n`);
    rmSync(link, { force: true });
    linkSync(executable, link);
  } catch {
    // The cache is on another disk, or belongs to another user.
    rmSync(standIn, { force: true });
    return start(executable);
  }
  try {
    return start(link);
  } finally {
    renameSync(standIn, link);
  }
}
