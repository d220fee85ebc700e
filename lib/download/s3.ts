import type { Readable } from 'node:stream';
import { GetObjectCommand, paginateListObjectsV2 } from '@aws-sdk/client-s3';
import { InputError } from '../errors.ts';
import { isDataFile } from '../read/inputs.ts';
import type { StepContext } from '../steps/step.ts';
import type { FileRef } from '../store/ref.ts';
import { createS3Client, explainS3Error, parseS3Url } from '../store/s3-client.ts';
import { checkHost } from './hosts.ts';
import { keep, recall } from './memory.ts';

/** Fetches one object, or every data file below a prefix. An object whose tag is unchanged is not fetched again. */
export async function downloadS3(url: string, context: StepContext): Promise<FileRef[]> {
  const { bucket, key } = parseS3Url(url);
  checkHost({ protocol: 's3:', hostname: bucket, host: bucket }, context.settings);
  const folder = key === '' || key.endsWith('/') ? key : `${key}/`;
  const client = createS3Client();
  const files: FileRef[] = [];
  try {
    for await (const page of paginateListObjectsV2({ client }, { Bucket: bucket, Prefix: key })) {
      for (const { Key = '', ETag } of page.Contents ?? []) {
        const wanted = Key === key || (Key.startsWith(folder) && isDataFile(Key.slice(folder.length)));
        if (!wanted || Key.endsWith('/')) continue;
        const address = `s3://${bucket}/${Key}`;
        const known = await recall(address, context);
        if (known && known.etag === ETag) {
          files.push(known.file);
          continue;
        }
        const object = await client.send(new GetObjectCommand({ Bucket: bucket, Key }), {
          abortSignal: context.signal,
        });
        const name = Key.slice(Key.lastIndexOf('/') + 1);
        files.push(await keep(address, object.Body as Readable, { name, etag: object.ETag }, context));
      }
    }
  } catch (error) {
    throw context.signal.aborted ? context.signal.reason : explainS3Error(error, url);
  } finally {
    client.destroy();
  }
  if (files.length === 0) throw new InputError('there is no such object, and no file below it.', { file: url });
  return files;
}
