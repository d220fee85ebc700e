import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { mapConcurrently } from '../concurrently.ts';
import { InputError, LostArtifact } from '../errors.ts';
import { digestStream, sha256 } from './digest.ts';
import { type Format, type Stamped, stamp, unstamp } from './format.ts';
import { pack, unpack } from './pack.ts';
import type { Ref } from './ref.ts';
import type { Store } from './store.ts';

export function artifactKey(ref: Ref): string {
  return `artifacts/${ref.sha256.slice(0, 2)}/${ref.sha256}`;
}

const readChunks = (path: string): Readable => createReadStream(path, { highWaterMark: 1 << 20 });

/** Immutable bytes, named by their SHA-256. Every read checks the digest. */
export class Artifacts {
  readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  has(ref: Ref): Promise<boolean> {
    return this.store.has(artifactKey(ref));
  }

  async hasAll(refs: Ref[]): Promise<boolean> {
    return (await mapConcurrently(refs, 32, (ref) => this.has(ref))).every(Boolean);
  }

  /** Reads each artifact through, and fails as any read would where one is missing or corrupt. */
  async verify(refs: Ref[]): Promise<void> {
    await mapConcurrently(refs, 8, async (ref) => this.check(ref, (await digestStream(await this.open(ref))).sha256));
  }

  async save<T>(format: Format<T>, value: T): Promise<Ref<T>> {
    return (await this.saveBytes(pack(stamp(format, value)))) as Ref<T>;
  }

  async load<T>(format: Format<T>, ref: Ref<T>): Promise<T> {
    return unstamp(format, unpack(await this.loadBytes(ref)) as Stamped);
  }

  async saveBytes(content: Uint8Array | string): Promise<Ref> {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    const ref = { sha256: sha256(bytes), size: bytes.length };
    // Touched, so that `gc` leaves it alone until the step that made it again is on record.
    if (!(await this.store.touch(artifactKey(ref)))) await this.store.put(artifactKey(ref), bytes);
    return ref;
  }

  async loadBytes(ref: Ref): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for await (const chunk of await this.open(ref)) chunks.push(chunk);
    const bytes = Buffer.concat(chunks);
    await this.check(ref, sha256(bytes));
    return bytes;
  }

  /** Streams a file of any size into the store. */
  async saveFile(path: string): Promise<Ref> {
    const ref = await digestStream(readChunks(path));
    if (await this.store.touch(artifactKey(ref))) return ref;
    await this.store.put(artifactKey(ref), Readable.from(unchanged(path, ref), { objectMode: false }));
    return ref;
  }

  /** A path, for reading only, at which the artifact lies whole: in the store itself, or a copy in `scratch`. */
  async localPath(ref: Ref, scratch: string): Promise<string> {
    const inStore = this.store.pathOf?.(artifactKey(ref));
    if (inStore === undefined) return this.copyTo(ref, join(scratch, randomUUID()));
    await this.verify([ref]);
    return inStore;
  }

  async copyTo(ref: Ref, path: string): Promise<string> {
    await pipeline(await this.open(ref), createWriteStream(path));
    await this.check(ref, (await digestStream(readChunks(path))).sha256);
    return path;
  }

  private async open(ref: Ref): Promise<Readable> {
    const stream = await this.store.stream(artifactKey(ref));
    if (stream) return stream;
    throw new LostArtifact(`${describe(ref)} is missing from the store ${this.store.location}.`);
  }

  /** A corrupt artifact is removed, which voids the cached step that made it, so that the next run makes it again. */
  private async check(ref: Ref, digest: string): Promise<void> {
    if (digest === ref.sha256) return;
    await this.store.delete(artifactKey(ref));
    throw new LostArtifact(`${describe(ref)} was corrupt, and has been removed.`);
  }
}

function describe(ref: Ref & { name?: string }): string {
  return `Artifact ${ref.sha256.slice(0, 12)}${ref.name ? ` (${ref.name})` : ''}`;
}

/** Fails the upload before it commits, where the file no longer has the digest that it is being stored under. */
async function* unchanged(path: string, ref: Ref): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  for await (const chunk of readChunks(path)) {
    hash.update(chunk);
    yield chunk;
  }
  if (hash.digest('hex') !== ref.sha256) throw new InputError('it changed while it was being read.', { file: path });
}
