import type { FileRef } from '../store/ref.ts';
import { type DownloadContext, keep, recall } from './memory.ts';
import { ABSENT } from './refusal.ts';
import { request } from './request.ts';
import type { ServiceFile } from './service.ts';

/** One attempt to fetch a file into the store, unless it is unchanged. Passing faults are for Temporal to retry. */
export async function downloadHttp(
  url: string,
  context: DownloadContext,
  file: Partial<ServiceFile> = {},
): Promise<FileRef[]> {
  const known = await recall(url, context);
  const headers = {
    ...(known?.etag && { 'if-none-match': known.etag }),
    ...(known?.lastModified && { 'if-modified-since': known.lastModified }),
  };
  return request(url, context, { headers, hasPublicQuery: Boolean(file.service) }, async (answer) => {
    if (answer.status === 304 && known) return [known.file];
    if (file.optional && ABSENT.includes(answer.status)) return [];
    if (!answer.ok) throw await answer.refusal(file.whenAbsent);
    const { pathname, host } = new URL(url);
    const name = file.name ?? pathname.split('/').findLast(Boolean) ?? host;
    const etag = answer.headers.get('etag') ?? undefined;
    const lastModified = answer.headers.get('last-modified') ?? undefined;
    return [await keep(url, answer.body, { name, etag, lastModified }, context)];
  });
}
