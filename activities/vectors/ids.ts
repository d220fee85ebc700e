import { type FileRef, InputError, localFile, type Ref, step } from 'headrace/pipeline';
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
    const unknown = new Set(ids);
    for await (const own of idsOf(shards, context.artifacts)) for (const id of own) unknown.delete(id);
    const [example] = unknown;
    if (unknown.size === ids.size && /[,;\t|]/.test(example ?? ''))
      throw new InputError(
        `it has no id of the index, but lines such as ${quote(example)}. Give one id a line, or name the column of ids id.`,
        { file: files[0].name },
      );
    if (example !== undefined)
      context.warn(
        `The index lacks ${count(unknown.size)} of the ${count(ids.size)} ids of ${flag}, such as ${quote(example)}.`,
      );
    return context.artifacts.save(IDS, [...ids]);
  },
);
