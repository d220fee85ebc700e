import { execFileSync } from 'node:child_process';
import { folderWith } from './files.ts';

/** A .tar.gz of these files. */
export function tarball(files: Record<string, string | Uint8Array>) {
  return execFileSync('tar', ['-czf', '-', ...Object.keys(files)], { cwd: folderWith(files), maxBuffer: 64 << 20 });
}
