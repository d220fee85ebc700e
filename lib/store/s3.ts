import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CopyObjectCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  type GetObjectCommandOutput,
  HeadObjectCommand,
  type ListObjectsV2CommandOutput,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3ClientConfig,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { BucketClients } from './s3-client.ts';
import { explainS3Error, statusOf } from './s3-errors.ts';
import { parseS3Url, type Store, type StoredBytes, type StoredKey } from './store.ts';

const RACE_ATTEMPTS = 8;
const NEEDS = 'A store takes s3:ListBucket, s3:GetObject, s3:PutObject, s3:DeleteObject and s3:AbortMultipartUpload.';

export class S3Store implements Store {
  readonly location: string;
  private readonly clients: BucketClients;
  private readonly bucket: string;
  private readonly root: string;

  constructor(url: string, config?: S3ClientConfig) {
    this.clients = new BucketClients(config);
    this.location = url.replace(/\/+$/, '');
    const { bucket, key } = parseS3Url(this.location);
    this.bucket = bucket;
    this.root = key && `${key}/`;
  }

  async get(key: string): Promise<StoredBytes | undefined> {
    const object = await this.fetch(key);
    return object && { bytes: await buffer(object.Body as Readable), tag: object.ETag ?? '' };
  }

  async stream(key: string): Promise<Readable | undefined> {
    return (await this.fetch(key))?.Body as Readable | undefined;
  }

  async has(key: string): Promise<boolean> {
    return (await this.modified(key)) !== undefined;
  }

  /** S3 renews an object's time only by copying it onto itself. Above 5 GB it refuses, and the caller writes it again. */
  async touch(key: string): Promise<boolean> {
    if (!(await this.has(key))) return false;
    const source = encodeURI(`${this.bucket}/${this.root}${key}`);
    const copy = new CopyObjectCommand({ ...this.address(key), CopySource: source, MetadataDirective: 'REPLACE' });
    return this.clients.signed.send(copy).then(
      () => true,
      () => false,
    );
  }

  async modified(key: string): Promise<Date | undefined> {
    const head = await this.unlessAbsent(
      this.clients.read((client) => client.send(new HeadObjectCommand(this.address(key)))),
    );
    return head && (head.LastModified ?? new Date());
  }

  async put(key: string, body: Uint8Array | Readable): Promise<void> {
    const params = { ...this.address(key), Body: body };
    await new Upload({ client: this.clients.signed, params, partSize: 16 << 20 }).done().catch(this.fail);
  }

  async swap(key: string, body: Uint8Array, tag: string | undefined): Promise<boolean> {
    const condition = tag === undefined ? { IfNoneMatch: '*' } : { IfMatch: tag };
    for (let attempt = 1; ; attempt++) {
      try {
        await this.clients.signed.send(new PutObjectCommand({ ...this.address(key), ...condition, Body: body }));
        return true;
      } catch (error) {
        if (statusOf(error) === 412 || (error as Error).name === 'NoSuchKey') return false;
        // 409 means that another write was under way, and neither condition was decided.
        if (statusOf(error) !== 409 || attempt === RACE_ATTEMPTS) this.fail(error);
        await sleep(Math.random() * 20 * 2 ** attempt);
      }
    }
  }

  async list(prefix: string): Promise<StoredKey[]> {
    const objects = (await this.pages(prefix)).flatMap((page) => page.Contents ?? []);
    return objects
      .map(({ Key = '', Size = 0, LastModified = new Date(0) }) => ({
        key: Key.slice(this.root.length),
        size: Size,
        modified: LastModified,
      }))
      .sort((a, b) => (a.key < b.key ? -1 : 1));
  }

  async folders(prefix: string): Promise<string[]> {
    const prefixes = (await this.pages(prefix, '/')).flatMap((page) => page.CommonPrefixes ?? []);
    return prefixes.map(({ Prefix = '' }) => Prefix.slice(this.root.length + prefix.length, -1)).sort();
  }

  async delete(key: string): Promise<void> {
    await this.clients.signed.send(new DeleteObjectCommand(this.address(key))).catch(this.fail);
  }

  private address(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: this.root + key };
  }

  private fetch(key: string): Promise<GetObjectCommandOutput | undefined> {
    return this.unlessAbsent(this.clients.read((client) => client.send(new GetObjectCommand(this.address(key)))));
  }

  private async pages(prefix: string, delimiter?: string): Promise<ListObjectsV2CommandOutput[]> {
    const request = { Bucket: this.bucket, Prefix: this.root + prefix, Delimiter: delimiter };
    const listing = this.clients.read(async (client) => {
      const pages: ListObjectsV2CommandOutput[] = [];
      for await (const page of paginateListObjectsV2({ client }, { ...request })) pages.push(page);
      return pages;
    });
    return listing.catch(this.fail);
  }

  private unlessAbsent<T>(request: Promise<T>): Promise<T | undefined> {
    return request.catch((error: Error) =>
      statusOf(error) === 404 && error.name !== 'NoSuchBucket' ? undefined : this.fail(error),
    );
  }

  private readonly fail = (error: unknown): never => {
    throw explainS3Error(error, this.location, NEEDS);
  };
}
