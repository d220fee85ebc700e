import { sum } from 'headrace/ml';
import { step } from 'headrace/pipeline';
import { holdBack } from './backtests/plan.ts';
import { fitBoosted } from './models/boosted.ts';
import { Calendar } from './models/calendar.ts';
import { ExampleSample } from './models/examples.ts';
import type { Setup } from './models/setup.ts';
import { type Partition, SERIES } from './panel.ts';
import { BOOSTED, type Fitted } from './version.ts';

export interface TrainInput {
  partitions: Partition[];
  setup: Setup;
  heldBack: number;
  seed: number;
}

/** Fits the boosted model on every series, less its last steps. It holds one partition at a time. */
export const train = step({ pool: 'cpu' }, async (input: TrainInput, { artifacts, progress }): Promise<Fitted> => {
  const { partitions, setup, heldBack, seed } = input;
  const cells = sum(partitions.map(({ cells, count }) => Math.max(cells / 10, cells - count * heldBack)));
  const calendar = new Calendar(setup);
  const sample = new ExampleSample(setup, calendar, cells, seed);
  for (const [at, partition] of partitions.entries()) {
    progress(`partition ${at + 1} of ${partitions.length}`);
    const all = await artifacts.load(SERIES, partition.series);
    await calendar.cover(all);
    for (const series of all) sample.add(holdBack(series, heldBack));
  }
  progress('boosting');
  const boosted = fitBoosted(sample.examples(), setup, seed);
  return { setup, heldBack, boosted: boosted && (await artifacts.save(BOOSTED, boosted)) };
});
