import { INDEX, POINTS, pointsOf } from '../../activities/traces/sources/trace.ts';
import * as steps from '../../activities/traces/steps.ts';
import { stepBench } from '../support/steps.ts';

/** The traces steps, called directly. `files` go in the project's folder. */
export async function tracesBench(files = {}) {
  const bench = await stepBench({}, files);
  const { run, outcome, artifacts } = bench;
  const read = async (name, content, { labelled = true, asGiven = false, ...fields } = {}) => {
    const cleaned = await run(steps.clean, { file: await bench.file(name, content), fields, labelled, asGiven });
    const traces = [];
    for (const partition of cleaned.partitions) {
      const [index, points] = [
        await artifacts.load(INDEX, partition.index),
        await artifacts.load(POINTS, partition.points),
      ];
      for (const [at, id] of index.ids.entries())
        traces.push({ id, label: index.labels[at], group: index.groups[at], points: [...pointsOf(points, index, at)] });
    }
    return { ...cleaned, traces };
  };
  const configure = async (config, flags = {}) =>
    outcome(steps.configure, {
      classes: [],
      config: config ? [await bench.file('config.json', JSON.stringify(config))] : [],
      ...flags,
    });
  const split = (training, options = {}) =>
    outcome(steps.split, { training, wordSize: [2, 1, 1], classes: [], classMap: [], folds: 2, seed: 1, ...options });
  /** The input of the first fold's training. */
  const fold = async (jsonLines, config) => {
    const [{ partitions }, { recipe }] = [await read('a.jsonl', jsonLines), await configure(config)];
    const { plan, classes } = await split(partitions, { wordSize: recipe.preprocess.word_size });
    const words = [await run(steps.features, { partition: partitions[0], wording: recipe.preprocess })];
    return { fold: 0, words, plan, classes, recipe, requireGpu: false, seed: 1 };
  };
  return { ...bench, read, configure, split, fold };
}
