import { randomUUID } from 'node:crypto';
import { InputError } from '../errors.ts';
import { whyUnwritable } from '../folders.ts';
import { isS3, type Store } from './store.ts';

const CURE = 'Allow writing there, or name another store with HEADRACE_STORE.';

/** Refuses a store that takes no writes, before any work would be lost to it. */
export async function checkWritable(store: Store): Promise<void> {
  if (!isS3(store.location)) {
    const fault = await whyUnwritable(store.location);
    if (fault) throw new InputError(`The store ${store.location} cannot be written, as ${fault}. ${CURE}`);
    return;
  }
  const key = `.drafts/${randomUUID()}`;
  await store.put(key, new Uint8Array()).catch((error: unknown) => {
    throw error instanceof InputError
      ? new InputError(`${error.message} A run must write to its store. ${CURE}`)
      : error;
  });
  // Only `gc` needs the right to delete.
  await store.delete(key).catch(() => {});
}
