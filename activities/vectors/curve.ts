// The recall that searches really reach, for the report.
import { sum } from 'headrace/ml';
import { type Artifacts, step } from 'headrace/pipeline';
import { loadRange, mergeParts, openPortion, type Portion, type Queries, type Searched } from './score.ts';

/** The last is the exact search, which the others are judged by. */
const RECALLS = [0.5, 0.8, 0.9, 0.95, 0.99, 1];
const [LIMIT, MOST_QUERIES] = [10, 500];
/** One pause of the process can double a search that is shorter than this. */
const [LEAST_SECONDS, MOST_PASSES] = [0.03, 5];

/** What one portion of an index found, for each recall. */
export type Curve = Searched[];

export interface CurvePoint {
  asked: number;
  found: number;
  perSecond: number;
}

/** Searches a portion of an index for several recalls. */
export const curve = step(
  { pool: 'cpu' },
  async (input: Portion & Pick<Queries, 'queries' | 'without'>, { artifacts }): Promise<Curve> => {
    const queries = await loadRange(input.queries, { from: 0, to: MOST_QUERIES }, artifacts);
    const search = await openPortion(input, true, artifacts);
    const searches: Curve = [];
    // The hardest go first, so that the quick ones are timed on optimised code.
    for (const recall of RECALLS.toReversed())
      searches.unshift(await fastestOf(() => search(queries, { limit: LIMIT, recall })));
    return searches;
  },
);

/** Repeats a short search, and gives its best time. */
export async function fastestOf(search: () => Promise<Searched>): Promise<Searched> {
  const { results, seconds: first } = await search();
  let seconds = first;
  for (let passes = 1; passes < MOST_PASSES && passes * seconds < LEAST_SECONDS; passes++)
    seconds = Math.min(seconds, (await search()).seconds);
  return { results, seconds };
}

/** A result counts if it is as near as the farthest true neighbour, so a tie is no miss. */
export async function measureCurve(curves: Curve[], artifacts: Artifacts): Promise<CurvePoint[]> {
  const partsAt = (level: number): Searched[] => curves.map((searches) => searches[level]);
  const merged = await Promise.all(RECALLS.map((_, level) => mergeParts(partsAt(level), LIMIT, artifacts)));
  const truth = merged[merged.length - 1].found.map(({ distances }) => distances);
  return merged.map(({ found, seconds }, level) => {
    const hits = found.map(({ distances }, query) => {
      const farthest = truth[query][truth[query].length - 1];
      return distances.filter((distance) => distance <= farthest).length;
    });
    const share = sum(hits) / sum(truth.map(({ length }) => length));
    return { asked: RECALLS[level], found: share, perSecond: Number((found.length / seconds).toPrecision(2)) };
  });
}
