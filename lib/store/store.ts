import type { Readable } from 'node:stream';
import { InputError } from '../errors.ts';

export interface StoredBytes {
  bytes: Buffer;
  /** Changes whenever the bytes do. */
  tag: string;
}

export interface PutOptions {
  /** Whether it may be damaged by a power cut, which saves waiting for the disk. Default: false. */
  expendable?: boolean;
}

export interface StoredKey {
  key: string;
  size: number;
  modified: Date;
}

/** Bytes under slash-separated keys. Every write is atomic: a reader sees the old bytes or the new, never a part. */
export interface Store {
  /** The folder's absolute path, or `s3://bucket/prefix`. */
  readonly location: string;
  get(key: string): Promise<StoredBytes | undefined>;
  stream(key: string): Promise<Readable | undefined>;
  has(key: string): Promise<boolean>;
  /** Like `has`, and makes the key's time of modification now. */
  touch(key: string): Promise<boolean>;
  /** When the key was last written or touched. */
  modified(key: string): Promise<Date | undefined>;
  put(key: string, body: Uint8Array | Readable, options?: PutOptions): Promise<void>;
  /** Writes only if the key still has this tag or, given no tag, does not exist. Says whether it wrote. */
  swap(key: string, body: Uint8Array, tag: string | undefined): Promise<boolean>;
  /** Every key below a prefix that ends in a slash, in order. */
  list(prefix: string): Promise<StoredKey[]>;
  /** The names directly below a prefix that have keys below them, in order. */
  folders(prefix: string): Promise<string[]>;
  delete(key: string): Promise<void>;
  /** Where the key lies on this machine's disk, for a store that keeps it there. */
  pathOf?(key: string): string;
}

export function isS3(location: string): boolean {
  return location.startsWith('s3://');
}

export function parseS3Url(url: string): { bucket: string; key: string } {
  const [, bucket, key] = /^s3:\/\/([^/]+)\/?(.*)$/.exec(url) ?? [];
  if (!bucket) throw new InputError(`${url} names no bucket. Write it as s3://bucket/prefix.`);
  return { bucket, key };
}
