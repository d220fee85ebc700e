// Installed packages and data files cannot be held in a snapshot, so changes to them are noticed instead.
import { isOwn, stampOf } from './files.ts';
import type { DiskFile } from './graph.ts';

const firstSeen = new Map<string, string>();

const FULL_LOOK_INTERVAL_MS = 1000;

/** By a step's files: when those that are looked at every time were last found unchanged, and when all were. */
const looks = new WeakMap<DiskFile[], { few: DiskFile[]; fewAt: number; allAt: number }>();

/**
 * The first of these files that has been written between its fingerprint and `until`, a time of `performance.now()`.
 * Steps that end together share a look. Most files are this package's own, which a build or an upgrade replaces together.
 * So for a second after a look at them all, one stands for the rest.
 */
export function changedAmong(files: DiskFile[], until = performance.now()): string | undefined {
  const [last, now] = [looks.get(files), performance.now()];
  if (last && last.fewAt > until) return undefined;
  const recent = last && now - last.allAt < FULL_LOOK_INTERVAL_MS ? last : undefined;
  const changed = (recent?.few ?? files).find(({ path, stamp }) => stampOf(path) !== stamp)?.path;
  if (!changed) looks.set(files, { few: last?.few ?? fewOf(files), fewAt: now, allAt: recent?.allAt ?? now });
  return changed;
}

function fewOf(files: DiskFile[]): DiskFile[] {
  const firstOwn = files.find(({ path }) => isOwn(path));
  return files.filter((file) => file === firstOwn || !isOwn(file.path));
}

/** Whether this process may hold an earlier state of one of these files. Node never loads a module twice. */
export function mayHoldOlder(files: DiskFile[]): boolean {
  const isNewer = ({ path, stamp }: DiskFile): boolean => {
    if (!firstSeen.has(path)) firstSeen.set(path, stamp);
    return firstSeen.get(path) !== stamp || Number.parseFloat(stamp) > performance.timeOrigin;
  };
  return files.filter(isNewer).length > 0;
}
