import { createRandom } from 'headrace/ml';
import { defineFormat, InputError, type Ref, step } from 'headrace/pipeline';
import { count } from 'headrace/report';
import { findClasses } from './models/classes.ts';
import { dealGroups } from './models/deal.ts';
import { DIGESTS } from './models/model.ts';
import { type WordSize, wordCount } from './phrases/words.ts';
import { INDEX, type Index, type Partition } from './sources/trace.ts';

/** A trace's role is its fold, from 0, or one of these. The held-out traces choose between the best fold and the mean. */
export const [UNUSED, HELD_OUT] = [-1, -2];
const [TEST_SHARE, HELD_OUT_SHARE] = [0.2, 0.1];

/** Each trace's role and class, for each training partition. */
export type Plan = { roles: Int32Array; labels: Int32Array }[];

/** Which traces of a partition are tested, and their classes. */
export interface Tested {
  traces: Int32Array;
  labels: Int32Array;
}

export const PLAN = defineFormat<Plan>('traces-plan', 1);
export const TESTED = defineFormat<Tested>('traces-tested', 1);

export interface SplitInput {
  training: Partition[];
  /** Default: a share of the training groups. */
  testing?: Partition[];
  wordSize: WordSize;
  classes: string[];
  classMap: string[];
  folds: number;
  seed: number;
}

export interface Split {
  classes: string[];
  /** The commonest class in training, which the baseline always answers. */
  commonest: number;
  folds: number;
  plan: Ref<Plan>;
  tests: { partition: Partition; only: Ref<Tested> }[];
  trainedOn: Ref<string[]>;
}

/** Gives every trace its class and its role. No group is in two roles. */
export const split = step({ pool: 'cpu' }, async (input: SplitInput, { artifacts, dropRows, warn }): Promise<Split> => {
  const load = (partitions: Partition[]): Promise<Index[]> =>
    Promise.all(partitions.map(({ index }) => artifacts.load(INDEX, index)));
  const [indexes, testIndexes] = [await load(input.training), await load(input.testing ?? [])];
  const { names, of, warnings } = findClasses(
    indexes.flatMap(({ labels }) => labels),
    input.classes,
    input.classMap,
  );
  warn(...warnings);
  const dropped = { 'class not learnt': 0, 'too short for one word': 0, 'given twice': 0 };

  const seen = new Set<string>();
  const usable = indexes.flatMap(({ labels, groups, digests, starts }, partition) =>
    labels.flatMap((label, trace) => {
      const digest = digests[trace];
      if (of(label) < 0) dropped['class not learnt']++;
      else if (wordCount(starts[trace + 1] - starts[trace], input.wordSize) === 0) dropped['too short for one word']++;
      else if (seen.has(digest)) dropped['given twice']++;
      else
        return (
          seen.add(digest) && [{ partition, trace, digest, label: of(label), group: groups[trace] || `\0${digest}` }]
        );
      return [];
    }),
  );

  const extra = input.testing ? [HELD_OUT_SHARE] : [HELD_OUT_SHARE, TEST_SHARE];
  const groups = new Set(usable.map(({ group }) => group)).size;
  const folds = Math.min(input.folds, groups - extra.length);
  if (folds < 2) {
    throw new InputError(
      `The ${count(usable.length)} usable traces fall in ${groups} groups, and it takes ${2 + extra.length} to keep folds apart. Add more, or give --group-column a finer field, such as the trace's id.`,
    );
  }
  if (folds < input.folds) warn(`There are only ${groups} groups, so there are ${folds} folds.`);
  const shares = [...new Array<number>(folds).fill((1 - extra.reduce((a, b) => a + b)) / folds), ...extra];
  const parts = dealGroups(usable, shares, createRandom(input.seed, 'folds'));

  const plan = indexes.map(({ labels }) => ({
    roles: new Int32Array(labels.length).fill(UNUSED),
    labels: Int32Array.from(labels, of),
  }));
  const tested = input.testing
    ? testIndexes.map(({ labels }) => [...labels.keys()].filter((trace) => of(labels[trace]) >= 0))
    : indexes.map((): number[] => []);
  const [sizes, trainedOn] = [names.map(() => 0), new Set<string>()];
  for (const [at, { partition, trace, label, digest }] of usable.entries()) {
    if (parts[at] > folds) tested[partition].push(trace);
    else {
      plan[partition].roles[trace] = parts[at] === folds ? HELD_OUT : parts[at];
      trainedOn.add(digest);
      sizes[label]++;
    }
  }

  const tests: Split['tests'] = [];
  let leaked = 0;
  for (const [at, traces] of tested.entries()) {
    const { labels, digests } = (input.testing ? testIndexes : indexes)[at];
    if (input.testing) dropped['class not learnt'] += labels.length - traces.length;
    leaked += traces.filter((trace) => trainedOn.has(digests[trace])).length;
    if (traces.length === 0) continue;
    const only = await artifacts.save(TESTED, {
      traces: Int32Array.from(traces),
      labels: Int32Array.from(traces, (trace) => of(labels[trace])),
    });
    tests.push({ partition: (input.testing ?? input.training)[at], only });
  }
  if (tests.length === 0) throw new InputError(`--test-traces: none has one of the classes ${names.join(', ')}.`);
  if (leaked > 0) warn(`${count(leaked)} test traces are also training traces, which flatters the scores.`);
  dropRows(dropped);

  return {
    classes: names,
    commonest: sizes.indexOf(Math.max(...sizes)),
    folds,
    plan: await artifacts.save(PLAN, plan),
    tests,
    trainedOn: await artifacts.save(DIGESTS, [...trainedOn].sort()),
  };
});
