import { setMaxListeners } from 'node:events';
import type { Client } from '@temporalio/client';

/**
 * Makes calls to Temporal that end with `signal`, and then throws its reason. The SDK's `withAbortSignal` alone will not
 * do: it misses a signal that has aborted before a call, and leaves a listener on it for each call.
 */
export async function untilAborted<T>(client: Client, signal: AbortSignal, calls: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const own = new AbortController();
  setMaxListeners(0, own.signal);
  let stop = (): void => {};
  try {
    return await new Promise<T>((resolve, reject) => {
      stop = () => {
        reject(signal.reason);
        own.abort();
      };
      signal.addEventListener('abort', stop);
      client.withAbortSignal(own.signal, calls).then(resolve, reject);
    });
  } finally {
    signal.removeEventListener('abort', stop);
  }
}
