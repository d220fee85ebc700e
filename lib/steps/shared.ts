import { downloadHttp } from '../download/http.ts';
import { type Downloadable, serviceUrl } from '../download/service.ts';
import { InputError } from '../errors.ts';
import { step } from '../pipeline/step.ts';
import type { FileRef } from '../store/ref.ts';
import { isS3 } from '../store/store.ts';

/** Never cached: it asks the source each time, and fetches only what has changed. */
export const download = step(
  { pool: 'io', cache: false },
  async (source: Downloadable, context): Promise<FileRef[]> => {
    if (typeof source !== 'string') return downloadHttp(serviceUrl(source, context.settings), context, source);
    if (isS3(source)) return (await import('../download/s3.ts')).downloadS3(source, context);
    if (/^https?:\/\//i.test(source)) return downloadHttp(source, context);
    throw new InputError('a worker reads only https:// and s3:// addresses. Give local files on the command line.', {
      file: source,
    });
  },
);
