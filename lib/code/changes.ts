// Installed packages and data files cannot be held in a snapshot, so changes to them are noticed instead.
import { stampOf } from './files.ts';
import type { DiskFile } from './graph.ts';

const firstSeen = new Map<string, string>();

/** The first of these files that has been written since it was fingerprinted. */
export function changedAmong(files: DiskFile[]): string | undefined {
  return files.find(({ path, stamp }) => stampOf(path) !== stamp)?.path;
}

/** Whether this process may hold an earlier state of one of these files. Node never loads a module twice. */
export function mayHoldOlder(files: DiskFile[]): boolean {
  const isNewer = ({ path, stamp }: DiskFile): boolean => {
    if (!firstSeen.has(path)) firstSeen.set(path, stamp);
    return firstSeen.get(path) !== stamp || Number.parseFloat(stamp) > performance.timeOrigin;
  };
  return files.filter(isNewer).length > 0;
}
