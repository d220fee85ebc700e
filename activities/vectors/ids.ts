import { type Artifacts, type FileRef, InputError, localFile, type Ref, step } from 'headrace/pipeline';
import { quote, startReading, unpack } from 'headrace/read';
import { count } from 'headrace/report';
import { idsOf } from './index/ids.ts';
import { IDS, type Partition } from './sources/collector.ts';
import { readIdList } from './sources/id-list.ts';

interface IdsInput {
  files: FileRef[];
  /** The flag that named them. */
  flag: string;
  shards: Partition[];
}

/** Reads files of ids, and warns of those that the index lacks. */
export const readIds = step(
  { pool: 'cpu' },
  async ({ files, flag, shards }: IdsInput, context): Promise<Ref<string[]>> => {
    const ids = new Set<string>();
    for (const file of files) {
      for await (const member of unpack(await localFile(file, context), startReading(context, {})))
        for (const id of await readIdList(member)) ids.add(id);
    }
    if (ids.size === 0) context.warn(`${files[0].name} holds no id, so ${flag} names none.`);
    const { held, unknown } = await matchIds(ids, shards, context.artifacts);
    const [example] = unknown;
    if (unknown.length === ids.size && /[,;\t|]/.test(example ?? ''))
      throw new InputError(
        `it has no id of the index, but lines such as ${quote(example)}. Give one id a line, or name the column of ids id.`,
        { file: files[0].name },
      );
    if (example !== undefined)
      context.warn(
        `The index lacks ${count(unknown.length)} of the ${count(ids.size)} ids of ${flag}, such as ${quote(example)}.`,
      );
    return context.artifacts.save(IDS, [...held, ...unknown]);
  },
);

/** `held` is spelled as the index has it. An id that the index lacks stands for any whose accents alone are encoded otherwise. */
async function matchIds(
  ids: Set<string>,
  shards: Partition[],
  artifacts: Artifacts,
): Promise<{ held: Set<string>; unknown: string[] }> {
  const spellings = new Map(Array.from(ids, (id) => [id.normalize(), new Set<string>()]));
  for await (const own of idsOf(shards, artifacts)) for (const id of own) spellings.get(id.normalize())?.add(id);
  const [held, unknown] = [new Set<string>(), [] as string[]];
  for (const id of ids) {
    const alike = spellings.get(id.normalize()) as Set<string>;
    if (alike.size === 0) unknown.push(id);
    for (const spelling of alike.has(id) ? [id] : alike) held.add(spelling);
  }
  return { held, unknown };
}
