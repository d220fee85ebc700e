// Installed packages and data files cannot be held in a snapshot, so changes to them are noticed instead.
import { isOwn, stampOf } from './files.ts';
import type { DiskFile } from './graph.ts';

const firstSeen = new Map<string, string>();

const FULL_LOOK_INTERVAL_MS = 1000;

/** By a step's files: when all were last found unchanged, and those that are looked at every time. */
const looks = new WeakMap<DiskFile[], { at: number; few: DiskFile[] }>();

/**
 * The first of these files that has been written since it was fingerprinted. Most are this package's own, which a build
 * or an upgrade replaces together. So for a second after a look at them all, one stands for the rest.
 */
export function changedAmong(files: DiskFile[]): string | undefined {
  const isChanged = ({ path, stamp }: DiskFile): boolean => stampOf(path) !== stamp;
  const last = looks.get(files);
  if (last && performance.now() - last.at < FULL_LOOK_INTERVAL_MS) return last.few.find(isChanged)?.path;
  const changed = files.find(isChanged)?.path;
  if (changed) return changed;
  const firstOwn = files.find(({ path }) => isOwn(path));
  looks.set(files, { at: performance.now(), few: files.filter((file) => file === firstOwn || !isOwn(file.path)) });
  return undefined;
}

/** Whether this process may hold an earlier state of one of these files. Node never loads a module twice. */
export function mayHoldOlder(files: DiskFile[]): boolean {
  const isNewer = ({ path, stamp }: DiskFile): boolean => {
    if (!firstSeen.has(path)) firstSeen.set(path, stamp);
    return firstSeen.get(path) !== stamp || Number.parseFloat(stamp) > performance.timeOrigin;
  };
  return files.filter(isNewer).length > 0;
}
