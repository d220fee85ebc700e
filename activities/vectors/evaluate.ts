import { type Ref, step } from 'headrace/pipeline';
import { NEAREST, type Nearest } from './exact.ts';
import { RESULTS, type Results } from './search.ts';

export type Recall = Record<'recallAt1' | 'recallAt10' | 'recallAt100', number>;

/** For each search, in parts from the first query on: the share of queries whose nearest row is among the first R. */
export const evaluate = step(
  import.meta.url,
  async (
    { truth, searches }: { truth: Ref<Nearest>; searches: Ref<Results>[][] },
    { artifacts },
  ): Promise<Recall[]> => {
    const { rows: nearest } = await artifacts.load(NEAREST, truth);
    const recalls: Recall[] = [];
    for (const parts of searches) {
      const ranks: number[] = [];
      for (const ref of parts)
        for (const { rows } of await artifacts.load(RESULTS, ref)) ranks.push(rows.indexOf(nearest[ranks.length]));
      const within = (R: number): number => ranks.filter((rank) => rank >= 0 && rank < R).length / ranks.length;
      recalls.push({ recallAt1: within(1), recallAt10: within(10), recallAt100: within(100) });
    }
    return recalls;
  },
);
