import { basename, dirname, join } from 'node:path';

/** Up to this many files, each gets a step of its own. */
const MOST_LOOSE_FILES = 500;

/** A GeoLife user's labels and recordings are read together. */
export function bundleOf(path: string, files: number): string | undefined {
  const folder = dirname(path);
  if (/\.plt$/i.test(path) && /^trajectory$/i.test(basename(folder))) return dirname(folder);
  return /^labels\.txt$/i.test(basename(path)) || files > MOST_LOOSE_FILES ? folder : undefined;
}

/** `a_b.pb` goes with `a_b_metadata.json`, or else `a_metadata.json`. */
export function metadataCandidates(path: string): string[] {
  if (!/\.pb$/i.test(path)) return [];
  const parts = basename(path).slice(0, -3).split('_');
  return parts.map((_, dropped) =>
    join(dirname(path), `${parts.slice(0, parts.length - dropped).join('_')}_metadata.json`),
  );
}
