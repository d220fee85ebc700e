import type { Readable } from 'node:stream';
import { type _Object, GetObjectCommand, paginateListObjectsV2 } from '@aws-sdk/client-s3';
import { mapConcurrently } from '../concurrently.ts';
import { InputError } from '../errors.ts';
import { isDataFile } from '../read/inputs.ts';
import { count } from '../report/wording.ts';
import type { StepContext } from '../steps/step.ts';
import type { FileRef } from '../store/ref.ts';
import { createS3Client, explainS3Error, parseS3Url } from '../store/s3-client.ts';
import { checkHost } from './hosts.ts';
import { keep, recall } from './memory.ts';

const OBJECTS_IN_FLIGHT = 8;

/** Fetches one object, or every data file below a prefix. An object whose tag is unchanged is not fetched again. */
export async function downloadS3(url: string, context: StepContext): Promise<FileRef[]> {
  const { bucket, key } = parseS3Url(url);
  checkHost({ protocol: 's3:', hostname: bucket, host: bucket }, context.settings);
  const folder = key === '' || key.endsWith('/') ? key : `${key}/`;
  const client = createS3Client();
  const files: FileRef[] = [];
  const fetchObject = async ({ Key = '', ETag }: _Object): Promise<FileRef> => {
    const address = `s3://${bucket}/${Key}`;
    const known = await recall(address, context);
    if (known && known.etag === ETag) return known.file;
    const object = await client.send(new GetObjectCommand({ Bucket: bucket, Key }), {
      abortSignal: AbortSignal.any([context.signal]),
    });
    const name = Key.slice(Key.lastIndexOf('/') + 1);
    return keep(address, object.Body as Readable, { name, etag: object.ETag }, context);
  };
  const isWanted = ({ Key = '' }: _Object): boolean =>
    !Key.endsWith('/') && (Key === key || (Key.startsWith(folder) && isDataFile(Key.slice(folder.length))));
  try {
    for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket: bucket, Prefix: key })) {
      files.push(...(await mapConcurrently(Contents.filter(isWanted), OBJECTS_IN_FLIGHT, fetchObject)));
      context.progress(`${count(files.length)} objects so far`);
    }
  } catch (error) {
    throw context.signal.aborted ? context.signal.reason : explainS3Error(error, url);
  } finally {
    client.destroy();
  }
  if (files.length === 0) throw new InputError('there is no such object, and no file below it.', { file: url });
  return files;
}
