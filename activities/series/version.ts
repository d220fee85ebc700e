// What a published version holds.
import { type Artifacts, defineFormat, type Ref } from 'headrace/pipeline';
import type { Intervals } from './backtests/intervals.ts';
import type { Weights } from './backtests/weights.ts';
import type { Boosted } from './models/boosted.ts';
import { Calendar } from './models/calendar.ts';
import type { Models } from './models/members.ts';
import type { Setup } from './models/setup.ts';
import { type Panel, type Partition, SERIES, type Series } from './panel.ts';

/** What the backtests settle. */
export interface Blend {
  weights: Weights;
  intervals: Intervals;
}

export const BLEND = defineFormat<Blend>('series-blend', 1);
export const BOOSTED = defineFormat<Boosted>('series-boosted', 1);

export interface Fitted {
  setup: Setup;
  /** It is absent where the data was too little to fit it. */
  boosted?: Ref<Boosted>;
  /** How many of each series' last steps the boosted model has not seen. */
  heldBack: number;
}

export interface SeriesModel extends Fitted {
  /** Tells it from the model of a project's own pipeline of the same name. */
  format: 'series-model';
  formatVersion: 1;
  /** The history, from which `predict` goes on. */
  panel: Panel;
  blend: Ref<Blend>;
}

/** A partition's series, with the models ready to forecast them. */
export async function openPartition(
  partition: Partition,
  fitted: Fitted,
  artifacts: Artifacts,
): Promise<{ all: Series[]; models: Models }> {
  const all = await artifacts.load(SERIES, partition.series);
  return { all, models: await modelsFor(all, fitted, artifacts) };
}

export async function modelsFor(all: Series[], { setup, boosted }: Fitted, artifacts: Artifacts): Promise<Models> {
  const calendar = new Calendar(setup);
  await calendar.cover(all);
  return { setup, calendar, boosted: boosted && (await artifacts.load(BOOSTED, boosted)) };
}
