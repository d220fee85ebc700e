import { ApplicationFailure } from '@temporalio/common';
import { InputError, messageOf } from '../errors.ts';
import type { StepContext } from '../steps/step.ts';
import type { FileRef } from '../store/ref.ts';
import { keep, recall } from './memory.ts';
import type { ServiceFile } from './service.ts';

/** A CDN in front of a bucket answers 403 for a key that does not exist. */
const ABSENT = [403, 404];
const LONGEST_RETRY_AFTER_MS = 3_600_000;

/** One attempt. Passing faults are thrown for Temporal to retry, after `Retry-After` where the server sends it. */
export async function downloadHttp(
  url: string,
  context: StepContext,
  file: Partial<ServiceFile> = {},
): Promise<FileRef[]> {
  if (!URL.canParse(url)) throw new InputError('this is not a valid URL.', { file: url.split('?')[0] });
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
    const response = await fetch(url, { headers, signal }).catch((error: unknown) => {
      throw fault('could not connect', error);
    });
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
