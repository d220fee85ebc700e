import { createWriteStream } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Artifacts } from '../store/artifacts.ts';
import type { Ref } from '../store/ref.ts';

/** Nothing of the machine goes in, so equal files give an equal zip file. Its dates are local time. */
const ENTRY = { compress: false, mtime: new Date(2000, 0, 1), mode: 0o100644, forceDosTimestamp: true };

/** Stores small files as one zip file: thousands of refs would not fit a workflow's input. */
export async function saveBundle(folder: string, members: string[], artifacts: Artifacts): Promise<Ref> {
  const { ZipFile } = await import('yazl');
  const draft = await mkdtemp(join(tmpdir(), 'headrace-'));
  try {
    const zip = new ZipFile();
    const fill = async (): Promise<void> => {
      for (const path of members) zip.addBuffer(await readFile(path), relative(folder, path), ENTRY);
      zip.end();
    };
    await Promise.all([fill(), pipeline(zip.outputStream, createWriteStream(join(draft, 'zip')))]);
    return await artifacts.saveFile(join(draft, 'zip'));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}
