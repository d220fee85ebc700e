import type { Downloadable } from '../download/service.ts';
import type * as shared from '../steps/shared.ts';
import type { FileRef } from '../store/ref.ts';
import { fanOut } from './fan-out.ts';
import { proxySteps } from './steps.ts';

const steps = proxySteps<typeof shared>('shared', { download: 'io' });

/** More at once than this is impolite to a public service. */
const DOWNLOADS_IN_FLIGHT = 4;

/** Turns sources into stored files, in their order. A file that is already stored costs no step. */
export async function download(sources: (FileRef | Downloadable)[]): Promise<FileRef[]> {
  const isStored = (source: FileRef | Downloadable): source is FileRef =>
    typeof source === 'object' && 'sha256' in source;
  const remote = sources.filter((source): source is Downloadable => !isStored(source));
  const fetched = await fanOut(steps.download, remote, {
    label: (source) => (typeof source === 'string' ? source.split('?')[0] : source.path),
    window: DOWNLOADS_IN_FLIGHT,
  });
  let next = 0;
  return sources.flatMap((source) => (isStored(source) ? [source] : fetched[next++]));
}
