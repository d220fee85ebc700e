// How the model that the gate judges is chosen.
import { expect, it } from 'vitest';
import { choose } from '../../activities/vectors/choose.ts';
import { NEAREST } from '../../activities/vectors/exact.ts';
import { RESULTS } from '../../activities/vectors/score.ts';
import { split } from '../../activities/vectors/split.ts';
import { stepBench } from '../support/steps.ts';

const { artifacts, run, outcome } = await stepBench();

it.each([
  [[1], 0],
  [[2], 0],
  [[1, 2], 1],
  [[70, 130], 10],
  [[30_000], 1000],
])('takes from partitions of %j rows %d to validate with, none of which is a test row', async (sizes, count) => {
  const data = sizes.map((rows) => ({ rows }));
  const { heldOut, validation } = await run(split, { data, train: [], queries: [], seed: 1 });
  const rows = validation.flatMap(({ first, heldOut }) => heldOut.map((row) => first + row));
  expect([new Set(rows).size, rows.filter((row) => heldOut.includes(row))]).toEqual([count, []]);
});

// Of 100 queries, only LOPQ finds `wins`, and only the baseline `losses`. By McNemar, z = (wins − losses) ÷ √(wins + losses).
it.each([
  [30, 10, 'lopq'],
  [5, 0, 'lopq'],
  [24, 16, 'lists'],
  [0, 0, 'lists'],
  [10, 30, 'lists'],
])('with %d wins and %d losses on the validation queries, chooses %s', async (wins, losses, best) => {
  const missing = async (from, to) => {
    const found = Array.from({ length: 100 }, (_, query) => ({ rows: Uint32Array.of(+(query >= from && query < to)) }));
    return [{ results: await artifacts.save(RESULTS, found) }];
  };
  const truth = await artifacts.save(NEAREST, { rows: new Int32Array(100) });
  const [lopq, baseline] = [await missing(wins, wins + losses), await missing(0, wins)];
  const { output, warnings } = await outcome(choose, { truth, lopq, baseline });
  expect([output, warnings.length]).toEqual([best, best === 'lists' ? 1 : 0]);
});
