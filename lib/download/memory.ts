import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { StepContext } from '../context/context.ts';
import { sha256 } from '../store/digest.ts';
import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { FileRef } from '../store/ref.ts';

export type DownloadContext = Pick<StepContext, 'artifacts' | 'scratch' | 'settings' | 'signal' | 'forced'>;

/** What an address held when it was last fetched. */
export interface Fetched {
  file: FileRef;
  etag?: string;
  lastModified?: string;
}

export const FETCHED = defineFormat<Fetched>('download', 1);

/** The address may be signed, so only its digest is stored. */
const keyOf = (url: string): string => `downloads/${sha256(url)}.json`;

/** Finds what a URL held when it was last downloaded, if that is still stored. It makes no request. */
export async function recall(url: string, { artifacts, forced }: DownloadContext): Promise<Fetched | undefined> {
  const known = forced ? undefined : await new Documents(artifacts.store, FETCHED).readIfWhole(keyOf(url));
  return known && (await artifacts.has(known.file)) ? known : undefined;
}

/** Streams a body into the store. It passes through scratch, since its name there is a digest of the whole. */
export async function keep(
  url: string,
  body: AsyncIterable<Uint8Array>,
  { name, ...validators }: { name: string } & Omit<Fetched, 'file'>,
  { artifacts, scratch, signal }: DownloadContext,
): Promise<FileRef> {
  const path = join(scratch, randomUUID());
  await pipeline(body, createWriteStream(path), { signal });
  const file = { ...(await artifacts.saveFile(path)), name };
  await rm(path);
  await new Documents(artifacts.store, FETCHED).write(keyOf(url), { file, ...validators });
  return file;
}
