import type { LossName } from 'headrace/ml';
import type { Ref, Span } from 'headrace/pipeline';
import type { Params } from '../pipeline.ts';
import type { Window } from '../table/split.ts';
import type { StoredTable } from '../table/stored.ts';
import { allDistricts, cutSpan } from '../table/table.ts';

export type Recipe = Pick<Params, 'models' | 'trees' | 'depth' | 'rounds' | 'leaves' | 'loss' | 'seed'>;

export interface BoostingLearner {
  /** `outlook` is boosting for the hours beyond the horizon, up to a day ahead. Only `predict` uses it. */
  model: 'boosting' | 'outlook';
  trees: number;
  leaves: number;
  loss: LossName;
  /** Whether the scored hours decide how many of the trees are kept. Only ever true of validation hours. */
  stopEarly: boolean;
}

export type DistrictLearner = { model: 'linear' } | { model: 'forest'; trees: number; depth: number };

export type Learner = DistrictLearner | BoostingLearner;

/** One activity's worth of training. */
export interface Task {
  table: Ref<StoredTable>;
  window: Window;
  learner: Learner;
  districts: Span;
  seed: number;
}

export const OUTLOOK_HOURS = 24;

/** A forest's task is cut further where its district-hours × trees are more than this. */
const MOST_TREE_ROWS = 5_000_000;

export function isBoosting(learner: Learner): learner is BoostingLearner {
  return learner.model === 'boosting' || learner.model === 'outlook';
}

export function trialTasks(ref: Ref<StoredTable>, table: StoredTable, window: Window, recipe: Recipe): Task[] {
  const { rounds, leaves, loss, models } = recipe;
  const boosting = { trees: rounds, leaves, loss, stopEarly: true };
  const forests = [...new Set(recipe.trees)].flatMap((trees) =>
    [...new Set(recipe.depth)].map((depth): Learner => ({ model: 'forest', trees, depth })),
  );
  const boosters: Learner[] = [{ model: 'boosting', ...boosting }];
  if (table.layout.horizon < OUTLOOK_HOURS) boosters.push({ model: 'outlook', ...boosting });
  // The longest come first, so that none is left running alone at the end.
  const learners: Learner[] = [
    ...(models.includes('boosting') ? boosters : []),
    ...(models.includes('forest') ? forests : []),
    ...(models.includes('linear') ? [{ model: 'linear' } as const] : []),
  ];
  return learners.flatMap((learner) => tasksOf({ table: ref, window, learner, seed: recipe.seed }, table));
}

/** Boosting takes all districts at once. The other models take them a partition at a time. */
export function tasksOf(task: Omit<Task, 'districts'>, table: StoredTable): Task[] {
  const { learner } = task;
  if (isBoosting(learner)) return [{ ...task, districts: allDistricts(table) }];
  const most = MOST_TREE_ROWS / (table.hours * (learner.model === 'forest' ? learner.trees : 1));
  return table.partitions
    .flatMap((partition) => cutSpan(partition.districts, most))
    .map((districts) => ({ ...task, districts }));
}
