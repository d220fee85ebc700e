import type { Readable } from 'node:stream';
import { type _Object, GetObjectCommand, HeadObjectCommand, paginateListObjectsV2 } from '@aws-sdk/client-s3';
import { mapConcurrently } from '../concurrently.ts';
import type { StepContext } from '../context/context.ts';
import { InputError } from '../errors.ts';
import { isDataFile } from '../read/inputs.ts';
import type { FileRef } from '../store/ref.ts';
import { BucketClients } from '../store/s3-client.ts';
import { explainS3Error, lacksCredentials, statusOf } from '../store/s3-errors.ts';
import { parseS3Url } from '../store/store.ts';
import { count } from '../wording.ts';
import { checkHost } from './hosts.ts';
import { keep, recall } from './memory.ts';

const OBJECTS_IN_FLIGHT = 8;
const NEEDS =
  'An object takes s3:GetObject, and a prefix s3:ListBucket too. Without the latter, S3 also denies an object that does not exist.';

/** Fetches one object, or every data file below a prefix. An object whose tag is unchanged is not fetched again. */
export async function downloadS3(url: string, context: StepContext): Promise<FileRef[]> {
  const { bucket, key } = parseS3Url(url);
  checkHost({ protocol: 's3:', hostname: bucket, host: bucket }, context.settings);
  const clients = new BucketClients();
  let done = 0;
  const fetchObject = async ({ Key = '', ETag }: _Object): Promise<FileRef> => {
    const address = `s3://${bucket}/${Key}`;
    context.progress(`${count(done++)} objects so far`);
    const known = await recall(address, context);
    if (known && known.etag === ETag) return known.file;
    const object = await clients.read((client) =>
      client.send(new GetObjectCommand({ Bucket: bucket, Key }), { abortSignal: AbortSignal.any([context.signal]) }),
    );
    const name = Key.slice(Key.lastIndexOf('/') + 1);
    return keep(address, object.Body as Readable, { name, etag: object.ETag }, context);
  };
  try {
    const objects = await findObjects(clients, bucket, key);
    if (objects.length > 0) return await mapConcurrently(objects, OBJECTS_IN_FLIGHT, fetchObject);
  } catch (error) {
    throw context.signal.aborted ? context.signal.reason : explainS3Error(error, url, NEEDS);
  } finally {
    clients.destroy();
  }
  throw new InputError('there is no such object, and no file below it.', { file: url });
}

/** The key is tried as an object first, since that takes no permission to list the bucket. */
async function findObjects(clients: BucketClients, Bucket: string, Key: string): Promise<_Object[]> {
  const isFolder = Key === '' || Key.endsWith('/');
  const head = isFolder
    ? undefined
    : await clients
        .read((client) => client.send(new HeadObjectCommand({ Bucket, Key })))
        .catch((error: unknown) => {
          // It may be a prefix. If the refusal has another cause, the listing's answer names it, and this one cannot.
          if (![400, 403, 404].includes(statusOf(error) ?? 0) && !lacksCredentials(error)) throw error;
        });
  const named = head ? [{ Key, ETag: head.ETag }] : [];
  if (head?.ContentLength) return named;

  // Some tools mark a folder with an empty object of its name.
  const Prefix = isFolder ? Key : `${Key}/`;
  const isWanted = ({ Key = '' }: _Object): boolean => !Key.endsWith('/') && isDataFile(Key.slice(Prefix.length));
  const listing = clients.read(async (client) => {
    const objects: _Object[] = [];
    for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket, Prefix }))
      objects.push(...Contents.filter(isWanted));
    return objects;
  });
  const below = await (head ? listing.catch(() => []) : listing);
  return below.length > 0 ? below : named;
}
