import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../config/schema.ts';
import { withScratch } from '../context/scratch.ts';
import { PermanentError } from '../errors.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { FileRef } from '../store/ref.ts';

/** A web address with a password or a query, which may be a signature. */
export const holdsSecret = (source: string): boolean => /^https?:\/\/([^/]*@|.*\?.)/is.test(source);

/** A copy of a JSON value, with such addresses cut down to what can be shown. */
export function withoutSecrets(value: unknown): unknown {
  const cut = (_: string, item: unknown): unknown =>
    typeof item === 'string' && holdsSecret(item) ? item.replace(/\/\/[^/]*@/, '//').split('?')[0] : item;
  return value === undefined ? undefined : JSON.parse(JSON.stringify(value, cut));
}

/** Downloads outside a workflow, whose history would keep the address. It retries as a step would. */
export async function fetchNow(url: string, artifacts: Artifacts, settings: Settings): Promise<FileRef> {
  const { downloadHttp } = await import('./http.ts');
  const { attempts, firstDelaySeconds, maxDelaySeconds } = settings.retries;
  for (let attempt = 1; ; attempt++) {
    try {
      const context = { artifacts, settings, signal: new AbortController().signal, forced: false };
      return (await withScratch(settings.home, (scratch) => downloadHttp(url, { ...context, scratch })))[0];
    } catch (error) {
      if (error instanceof PermanentError) throw error;
      if (attempt === attempts) throw new PermanentError((error as Error).message);
      const { nextRetryDelay } = error as { nextRetryDelay?: number };
      await sleep(nextRetryDelay ?? 1000 * Math.min(maxDelaySeconds, firstDelaySeconds * 2 ** (attempt - 1)));
    }
  }
}
