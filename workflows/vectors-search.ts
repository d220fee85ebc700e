// Searches a vector index, a portion at a time.
import { fanOut, pick } from 'headrace/workflow';
import type { Curve, Portion, Queries, Searched, Sweep, VectorsModel } from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';
import { rowsOf, spansOf } from './vectors-tasks.ts';

const QUERIES_A_STEP = 1000;

/** Cuts an index into runs of shards that each fit one step's memory. */
function portionsOf(
  model: VectorsModel,
  { searchMemory = Number.POSITIVE_INFINITY, recall, rerank }: Queries,
): Portion[] {
  const portions: Portion[] = [{ model: { ...model, shards: [] }, first: 0 }];
  let [first, bytes] = [0, 0];
  for (const shard of model.shards) {
    // Codes are held twice while they are sorted, and whole vectors have the lists' codes beside them.
    const size = 2 * shard.codes.size + 16 * shard.rows + (recall || rerank ? 1.2 * shard.vectors.size : 0);
    if (bytes > 0 && bytes + size > searchMemory * 2 ** 20) {
      portions.push({ model: { ...model, shards: [] }, first });
      bytes = 0;
    }
    portions[portions.length - 1].model.shards.push(shard);
    first += shard.rows;
    bytes += size;
  }
  return portions;
}

/** Searches for the first `count` queries in each portion of the index, and merges what those find. */
export async function score(model: VectorsModel, asked: Queries, count = rowsOf(asked.queries)): Promise<Searched[]> {
  const portions = portionsOf(model, asked);
  const tasks = spansOf(count, QUERIES_A_STEP).flatMap((range) =>
    portions.map((portion) => ({ ...asked, ...portion, range })),
  );
  const found = await fanOut(steps.score, tasks);
  if (portions.length === 1) return found;
  const ranges = spansOf(found.length, portions.length).map(({ from, to }) => found.slice(from, to));
  return fanOut(
    steps.gather,
    ranges.map((parts) => ({ parts, limit: asked.limit })),
  );
}

/** Searches for several recalls, for the report. */
export function traceCurves(model: VectorsModel, asked: Queries): Promise<Curve[]> {
  const portions = portionsOf(model, { ...asked, recall: 1 });
  return fanOut(
    steps.curve,
    portions.map((portion) => ({ ...portion, ...pick(asked, 'queries', 'without') })),
  );
}

/** Searches at quotas around the model's own, for the report. `found` is the search at its own. */
export function sweep(model: VectorsModel, asked: Queries, found: Searched[]): Promise<Sweep> {
  const count = Math.min(QUERIES_A_STEP, rowsOf(asked.queries));
  const quotas = [0.03, 0.1, 0.3, 1, 3].map((factor) =>
    Math.min(rowsOf(model.shards), Math.ceil(factor * model.quota)),
  );
  const searches = [...new Set(quotas)].map(async (quota) => {
    const [first] = quota === model.quota ? found : await score(model, { ...asked, quota }, count);
    return { quota, ...first };
  });
  return Promise.all(searches);
}
