import { type FileRef, saveText, step, textCell } from 'headrace/pipeline';
import { quote } from 'headrace/read';
import { counted } from 'headrace/report';
import { loadIds } from './index/ids.ts';
import { CODES, type Shard } from './index/model.ts';
import { RESULTS, type Searched } from './score.ts';
import { IDS, type Partition, rowsIn } from './sources/collector.ts';

/** Writes the codes as yahoo/lopq does. Rows without ids are numbered from `first`. */
export const writeCodes = step(
  { pool: 'cpu' },
  async ({ shards, first }: { shards: Shard[]; first: number }, context): Promise<FileRef> => {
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
    if (changed > 0)
      context.warn(
        `codes.tsv has a space for each tab and line break in ${counted(changed, 'id')}, such as ${quote(example)}. The index and predictions.csv keep them.`,
      );
    context.addFile('codes', file);
    return file;
  },
);

/** Writes what a search found, a row for each query and rank. */
export const predict = step(
  { pool: 'cpu' },
  async (
    { found, queries, data }: { found: Searched[]; queries: Partition[]; data: Partition[] },
    context,
  ): Promise<void> => {
    const { artifacts } = context;
    const needed = new Uint8Array(rowsIn(data));
    for (const { results } of found)
      for (const { rows } of await artifacts.load(RESULTS, results)) for (const row of rows) needed[row] = 1;
    const [queryId, idOf] = [await loadIds(queries, artifacts), await loadIds(data, artifacts, needed)];
    async function* pieces(): AsyncGenerator<string> {
      yield 'query,rank,id,distance\n';
      let query = 0;
      for (const { results } of found) {
        for (const { rows, distances } of await artifacts.load(RESULTS, results)) {
          const name = textCell(queryId(query++));
          yield Array.from(
            rows,
            (row, rank) => `${name},${rank + 1},${textCell(idOf(row))},${Number(distances[rank].toPrecision(7))}\n`,
          ).join('');
        }
      }
    }
    context.addFile('predictions', await saveText('predictions.csv', pieces(), context));
  },
);
