// A folder store writes each file as a draft, which one move then puts in place. Calls that do not wait for the disk are
// synchronous: handing one to a thread costs several times what the call does, and every step makes ten.
import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, fdatasync, linkSync, openSync, unlinkSync, writeFileSync } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { hasCode } from '../errors.ts';
import { inFolderOf } from '../folders.ts';

export const SMALL_BYTES = 64_000;
const flush = promisify(fdatasync);

/** Answers with the draft's path. Unless it is expendable, its bytes are then on the disk. */
export async function writeDraft(folder: string, body: Uint8Array | Readable, isExpendable: boolean): Promise<string> {
  const path = join(folder, randomUUID());
  const isSmall = body instanceof Uint8Array && body.length <= SMALL_BYTES;
  try {
    await (isSmall ? writeSmall(path, body, isExpendable) : writeLarge(path, body, isExpendable));
    return path;
  } catch (error) {
    discardDraft(path);
    throw error;
  }
}

async function writeSmall(path: string, body: Uint8Array, isExpendable: boolean): Promise<void> {
  const descriptor = await inFolderOf(path, async () => openSync(path, 'wx'));
  try {
    writeFileSync(descriptor, body);
    if (!isExpendable) await flush(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

async function writeLarge(path: string, body: Uint8Array | Readable, isExpendable: boolean): Promise<void> {
  const file = await inFolderOf(path, () => open(path, 'wx'));
  try {
    await writeFile(file, body);
    if (!isExpendable) await file.datasync();
  } finally {
    await file.close();
  }
}

/** Gives the draft a second name, unless a file has that name already. Says whether it did. */
export function linkNew(draft: string, path: string): boolean {
  try {
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return false;
    throw error;
  }
}

export function discardDraft(path: string): void {
  if (existsSync(path)) unlinkSync(path);
}
