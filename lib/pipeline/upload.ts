import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Settings } from '../config/schema.ts';
import { checkUnsealed } from '../download/hosts.ts';
import { fetchNow, holdsSecret } from '../download/secrets.ts';
import { hasCode, InputError } from '../errors.ts';
import { expandInput, isUrl } from '../read/inputs.ts';
import { expandWithin } from '../read/roots.ts';
import type { Artifacts } from '../store/artifacts.ts';
import type { Ref, Source } from '../store/ref.ts';
import { saveBundle } from './bundle.ts';
import { type FileOptions, fieldsOf } from './fields.ts';
import type { Params } from './parse-params.ts';

/** A local file, or a folder with the files of it that travel together. */
interface Parcel {
  path: string;
  members?: string[];
}

export interface Uploader {
  artifacts: Artifacts;
  settings: Settings;
  /** The only folders that may be read. Default: any. */
  roots?: string[];
  /** What relative paths count from. Default: the working folder; with `roots`, the config's. */
  from?: string;
}

/**
 * Stores the local files that parameters name, and answers with the same parameters holding refs instead. An address
 * that may hold a secret is fetched here too, so that the run never learns of it.
 */
export async function uploadInputs(
  schema: Parameters<typeof fieldsOf>[0],
  params: Params,
  uploader: Uploader,
): Promise<Params> {
  const uploaded = { ...params };
  for (const { key, files } of fieldsOf(schema)) {
    if (files) uploaded[key] = await uploadSources(params[key] as Source[], files, uploader);
  }
  return uploaded;
}

async function uploadSources(given: Source[], options: FileOptions, uploader: Uploader): Promise<Source[]> {
  const { artifacts, settings, roots, from = roots && settings.folder } = uploader;
  const placed = (path: string): string => (from ? resolve(from, path) : path);
  const isLocal = (source: Source): source is string =>
    typeof source === 'string' &&
    !isUrl(source) &&
    !(options.ids?.test(source) && (roots || !existsSync(placed(source))));
  const sources: Source[] = [];
  for (const source of given) {
    if (typeof source === 'string') checkUnsealed(source, settings);
    if (isLocal(source))
      sources.push(...(await (roots ? expandWithin(placed(source), roots) : expandInput(placed(source)))));
    else if (typeof source === 'string' && holdsSecret(source))
      sources.push(await fetchNow(source, artifacts, settings));
    else sources.push(source);
  }
  for (const path of sources.filter(isLocal)) {
    const companion = options.companion?.(path).find((candidate) => existsSync(candidate));
    if (companion && !sources.includes(companion))
      sources.push(...(roots ? await expandWithin(companion, roots) : [companion]));
  }

  const items: (Parcel | { source: Source })[] = [];
  const bundles = new Map<string, string[]>();
  for (const source of sources) {
    const folder = isLocal(source) ? options.bundle?.(source, sources.length) : undefined;
    if (folder === undefined) {
      items.push(isLocal(source) ? { path: source } : { source });
      continue;
    }
    const members = bundles.get(folder) ?? [];
    if (members.push(source as string) === 1) items.push({ path: folder, members });
    bundles.set(folder, members);
  }

  // A file goes by its base name, so that its steps stay cached when its folder moves, unless another has it too.
  const baseOf = ({ path }: Parcel): string => basename(resolve(path));
  const namesakes = new Map<string, number>();
  for (const item of items) if ('path' in item) namesakes.set(baseOf(item), (namesakes.get(baseOf(item)) ?? 0) + 1);
  const stored: Source[] = [];
  for (const item of items) {
    if ('source' in item) stored.push(item.source);
    else
      stored.push({
        ...(await upload(item, artifacts)),
        name: namesakes.get(baseOf(item)) === 1 ? baseOf(item) : item.path,
      });
  }
  return stored;
}

async function upload({ path, members }: Parcel, artifacts: Artifacts): Promise<Ref> {
  try {
    return await (members ? saveBundle(path, members, artifacts) : artifacts.saveFile(path));
  } catch (error) {
    const file = (error as NodeJS.ErrnoException).path ?? '';
    const unreadable = hasCode(error, 'EACCES') && (members ?? [path]).includes(file);
    throw unreadable ? new InputError('there is no permission to read it.', { file }) : error;
  }
}
