import { unescape as unescapeUrl } from 'node:querystring';
import { ApplicationFailure } from '@temporalio/common';
import { InputError, messageOf } from '../errors.ts';
import type { FileRef } from '../store/ref.ts';
import { checkHost } from './hosts.ts';
import { type DownloadContext, keep, recall } from './memory.ts';
import type { ServiceFile } from './service.ts';

/** A CDN in front of a bucket answers 403 for a key that does not exist. */
const ABSENT = [403, 404];
const MOST_REDIRECTS = 10;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** One attempt. Passing faults are thrown for Temporal to retry, after `Retry-After` where the server sends it. */
export async function downloadHttp(
  url: string,
  context: DownloadContext,
  file: Partial<ServiceFile> = {},
): Promise<FileRef[]> {
  if (!URL.canParse(url))
    throw new InputError('this is not a valid URL.', { file: url.split('?')[0].replace(/\/\/.*@/, '//') });
  const { origin, pathname, host } = new URL(url);
  // The query may hold a signature, so messages leave it out.
  const shown = origin + pathname;
  const known = await recall(url, context);
  const headers = {
    'user-agent': 'headrace',
    'accept-encoding': 'identity',
    ...(known?.etag && { 'if-none-match': known.etag }),
    ...(known?.lastModified && { 'if-modified-since': known.lastModified }),
  };

  const { timeoutSeconds } = context.settings.downloads;
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), timeoutSeconds * 1000);
  const fault = (what: string, error: unknown): unknown => {
    if (context.signal.aborted) return context.signal.reason;
    const cause = messageOf((error as Error).cause ?? error);
    return new Error(
      `${shown}: ${silence.signal.aborted ? `no answer for ${timeoutSeconds} s` : `${what} (${cause})`}`,
    );
  };
  async function* watched(body: Response['body']): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
        timer.refresh();
        yield chunk;
      }
    } catch (error) {
      throw fault('the download was cut off', error);
    }
  }

  try {
    const signal = AbortSignal.any([context.signal, silence.signal]);
    const response = await follow(url, context, (address, credentials) =>
      fetch(address, { headers: { ...headers, ...credentials }, signal, redirect: 'manual' }).catch(
        (error: unknown) => {
          throw fault('could not connect', error);
        },
      ),
    );
    if (response.status === 304 && known) return [known.file];
    if (!response.ok) {
      await response.body?.cancel();
      if (file.optional && ABSENT.includes(response.status)) return [];
      throw refusal(response, shown, file.whenAbsent);
    }
    const etag = response.headers.get('etag') ?? undefined;
    const lastModified = response.headers.get('last-modified') ?? undefined;
    const name = file.name ?? pathname.split('/').findLast(Boolean) ?? host;
    return [await keep(url, watched(response.body), { name, etag, lastModified }, context)];
  } finally {
    clearTimeout(timer);
  }
}

/** Follows redirects by hand, so that each host is checked, and a password goes to its own host alone. */
async function follow(
  url: string,
  { settings }: DownloadContext,
  request: (address: URL, credentials: Record<string, string>) => Promise<Response>,
): Promise<Response> {
  let address = new URL(url);
  const { username, password, origin } = address;
  const authorization = `Basic ${Buffer.from(unescapeUrl(`${username}:${password}`)).toString('base64')}`;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    [address.username, address.password] = ['', ''];
    checkHost(address, settings);
    const response = await request(address, username && address.origin === origin ? { authorization } : {});
    const next = response.headers.get('location');
    if (!next || ![301, 302, 303, 307, 308].includes(response.status)) return response;
    await response.body?.cancel();
    if (!URL.canParse(next, address.href) || !/^https?:$/.test(new URL(next, address).protocol)) break;
    address = new URL(next, address);
  }
  throw new InputError(`${origin} redirects too often, or to no web address.`);
}

function refusal({ status, statusText, headers }: Response, shown: string, whenAbsent?: string): Error {
  const message = `${shown} answered ${status} ${statusText}`.trim();
  if (status === 408 || status === 429 || status >= 500) {
    return ApplicationFailure.create({ message, nextRetryDelay: retryAfter(headers.get('retry-after')) });
  }
  return new InputError(whenAbsent && ABSENT.includes(status) ? `${whenAbsent} (${message}).` : `${message}.`);
}

/** Milliseconds, from a header that holds seconds or a date. */
function retryAfter(header: string | null): number | undefined {
  const wait = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return wait > 0 ? Math.min(wait, LONGEST_RETRY_AFTER_MS) : undefined;
}
