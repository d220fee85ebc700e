import { type FileRef, type Ref, saveText, step, textCell } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { counted } from 'headrace/report';
import { loadIds } from './index/loaded.ts';
import { CODES, type Shard } from './index/model.ts';
import { RESULTS, type Results } from './search.ts';
import { IDS, type Partition } from './sources/collector.ts';

/** As yahoo/lopq writes them, for programs to read. Rows without ids are numbered from `first`. */
export const writeCodes = step(
  import.meta.url,
  async (
    { shards, first }: { shards: Shard[]; first: number },
    context,
  ): Promise<FileRef & { warnings?: string[] }> => {
    let [changed, example] = [0, ''];
    async function* pieces(): AsyncGenerator<string> {
      let number = first;
      for (const shard of shards) {
        const [{ coarse, fine }, ids] = [
          await context.artifacts.load(CODES, shard.codes),
          shard.ids && (await context.artifacts.load(IDS, shard.ids)),
        ];
        const M = fine.length / shard.rows;
        let text = '';
        for (let row = 0; row < shard.rows; row++, number++) {
          const id = ids?.[row].replace(/[\t\r\n]/g, ' ') || number;
          if (ids?.[row] && id !== ids[row] && changed++ === 0) example = ids[row];
          text += `${id}\t[[${coarse[2 * row]}, ${coarse[2 * row + 1]}], [${fine.subarray(row * M, (row + 1) * M).join(', ')}]]\n`;
        }
        yield text;
      }
    }
    const file = await saveText('codes.tsv', pieces(), context);
    if (changed === 0) return file;
    const warning = `codes.tsv has a space for each tab and line break in ${counted(changed, 'id')}, such as ${quote(example)}. The index and predictions.csv keep them.`;
    return { ...file, warnings: [warning] };
  },
);

export const writeResults = step(
  import.meta.url,
  async (
    { results, queries, data }: { results: Ref<Results>[]; queries: Partition[]; data: Partition[] },
    context,
  ): Promise<FileRef> => {
    const { artifacts } = context;
    const [queryId, idOf] = [await loadIds(queries, artifacts), await loadIds(data, artifacts)];
    async function* pieces(): AsyncGenerator<string> {
      yield 'query,rank,id,distance\n';
      let query = 0;
      for (const ref of results) {
        for (const { rows, distances } of await artifacts.load(RESULTS, ref)) {
          const name = textCell(queryId(query++));
          yield Array.from(
            rows,
            (row, rank) => `${name},${rank + 1},${textCell(idOf(row))},${Number(distances[rank].toPrecision(7))}\n`,
          ).join('');
        }
      }
    }
    return saveText('predictions.csv', pieces(), context);
  },
);
