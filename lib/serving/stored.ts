// How the server reads the store. It never writes there, so it leaves even a corrupt artifact in place.
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { LostArtifact, messageOf, PermanentError } from '../errors.ts';
import { artifactKey } from '../store/artifacts.ts';
import type { Ref } from '../store/ref.ts';
import type { Store } from '../store/store.ts';
import { within } from './patience.ts';
import { Refusal } from './refusal.ts';

const PATIENCE_SECONDS = 10;

/** Waits for a read on behalf of a request. A store that fails, or stays silent, is a 503. */
export function fromStore<T>(read: Promise<T>): Promise<T> {
  const explained = read.catch((error: unknown) => {
    if (error instanceof Refusal || error instanceof LostArtifact) throw error;
    const isRecord = error instanceof PermanentError;
    throw new Refusal(503, isRecord ? messageOf(error) : `The store cannot be read: ${messageOf(error)}`);
  });
  return within(1000 * PATIENCE_SECONDS, explained, `The store has not answered for ${PATIENCE_SECONDS} s.`);
}

/** An artifact's bytes. Where they are corrupt, the stream fails before its last chunk. */
export async function streamArtifact(store: Store, ref: Ref): Promise<Readable> {
  const name = `Artifact ${ref.sha256.slice(0, 12)}`;
  const source = await store.stream(artifactKey(ref));
  if (!source) throw new LostArtifact(`${name} is missing from the store.`);
  async function* checked(chunks: Readable): AsyncGenerator<Buffer> {
    const hash = createHash('sha256');
    let held: Buffer | undefined;
    for await (const chunk of chunks) {
      if (held) yield held;
      hash.update(chunk);
      held = chunk;
    }
    if (hash.digest('hex') !== ref.sha256) throw new LostArtifact(`${name} is corrupt.`);
    if (held) yield held;
  }
  return Readable.from(checked(source), { objectMode: false }).once('close', () => source.destroy());
}
