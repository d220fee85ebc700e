// Steps do the work. Each is retried if it fails, and is not run again while its input and its code stay the same.
// Data goes from step to step through the store: a step saves it, and passes on its ref.
import { createRandom, normal } from 'headrace/ml';
import {
  DATASET,
  type Dataset,
  defineFormat,
  type FileRef,
  type Ref,
  readDataset,
  rowsOf,
  type Saved,
  type StepContext,
  saveCsv,
  step,
} from 'headrace/pipeline';
import { addReport } from 'headrace/report';
import { ensemblesOf, type Fit, fitLearner, predictWith, settingsToTry } from './learners.ts';
import { type Blend, model } from './model.ts';
import type { Params } from './pipeline.ts';
import { defineProblem, type Problem, type ProblemParams, targetsOf } from './problem.ts';
import { buildReport, type Tested } from './report.ts';
import { chooseRecipe, type Recipe, type Trial } from './selection.ts';

export const PROBLEM = defineFormat<Problem>('table-problem', 1);
const TRIALS = defineFormat<Trial[]>('table-trials', 1);
const TESTED = defineFormat<Tested>('table-tested', 1);

/** What every step after `features` is given. */
interface Prepared {
  table: Ref<Dataset>;
  problem: Ref<Problem>;
}

type Models = Record<'baseline' | 'linear' | 'boosting', Saved<Blend>>;

async function open(input: Prepared, { artifacts }: StepContext): Promise<{ dataset: Dataset; problem: Problem }> {
  return { dataset: await artifacts.load(DATASET, input.table), problem: await artifacts.load(PROBLEM, input.problem) };
}

/** Makes up a table, for a run that is given no data. */
export const simulate = step({ pool: 'io' }, async (seed: number, context) => {
  const random = createRandom(seed);
  const lines = Array.from({ length: 600 }, () => {
    const district = random() < 0.3 ? 'centre' : 'suburb';
    const area = Math.round(25 + 100 * random());
    const floor = Math.floor(8 * random());
    const usual = area * (district === 'centre' ? 20 : 12) * (floor === 0 ? 0.8 : 1);
    return [district, area, floor, Math.round(usual * (1 + 0.05 * normal(random)))];
  });
  context.warn('No data was given, so this run is on simulated rents.');
  return [await saveCsv('simulated.csv', [['district', 'area', 'floor', 'rent'], ...lines], context)];
});

/** Reads the files into one table. */
export const clean = step(
  { pool: 'cpu' },
  async (input: { files: FileRef[] } & Pick<Params, 'target' | 'ignore' | 'dateOrder' | 'sheet'>, context) => {
    const { files, target, ...options } = input;
    const expect = target ? [target] : [];
    const dataset = await readDataset(files, context, { ...options, expect });
    return context.artifacts.save(DATASET, dataset);
  },
);

/** Chooses the columns to learn from, sets a fifth of the rows aside for the test, and divides the rest into folds. */
export const features = step({ pool: 'cpu' }, async (input: { table: Ref<Dataset> } & ProblemParams, context) => {
  const dataset = await context.artifacts.load(DATASET, input.table);
  return context.artifacts.save(PROBLEM, defineProblem(dataset, input, context));
});

/** Fits each learner on one fold's training rows, and keeps its predictions for that fold's validation rows. */
export const train = step({ pool: 'cpu' }, async (input: Prepared & { fold: number }, context) => {
  const { dataset, problem } = await open(input, context);
  const rows = rowsOf(dataset, problem.folds[input.fold].train);
  const validation = rowsOf(dataset, problem.folds[input.fold].test);
  const trials = settingsToTry(problem.holdout.train.length).map((settings): Trial => {
    const fit = fitLearner(settings, problem, rows, validation);
    const [ensemble] = ensemblesOf(fit);
    const stopped = ensemble && { trees: ensemble.roots.length };
    return { settings: { ...settings, ...stopped }, outputs: predictWith(fit, validation) };
  });
  return context.artifacts.save(TRIALS, trials);
});

/** Chooses the settings and the blend that did best over the folds, and fits them on all the training rows. */
export const select = step({ pool: 'cpu' }, async (input: Prepared & { trials: Ref<Trial[]>[] }, context) => {
  const { dataset, problem } = await open(input, context);
  const { classes } = problem;
  const trials = await Promise.all(input.trials.map((ref) => context.artifacts.load(TRIALS, ref)));
  const actual = problem.folds.flatMap(({ test }) => targetsOf(problem, rowsOf(dataset, test)));
  const recipe = chooseRecipe(trials, actual, classes !== undefined);
  context.addDetails({ target: problem.target, classes, recipe });

  const rows = rowsOf(dataset, problem.holdout.train);
  const members = recipe.map(({ settings, weight }) => ({ fit: fitLearner(settings, problem, rows), weight }));
  const [linear, boosting] = members;
  const alone = (fit: Fit): Promise<Saved<Blend>> => model.save({ classes, members: [{ fit, weight: 1 }] }, context);
  const models: Models = {
    baseline: await alone(fitLearner({ learner: 'baseline' }, problem, rows)),
    linear: await alone(linear.fit),
    boosting: await alone(boosting.fit),
  };
  const winner = recipe.find(({ weight }) => weight === 1);
  if (winner) return { recipe: [winner], models, best: winner.settings.learner };
  return { recipe, models: { ...models, blend: await model.save({ classes, members }, context) }, best: 'blend' };
});

/** Scores every model on the test rows. */
export const evaluate = step(
  { pool: 'cpu' },
  async (input: Prepared & { models: Models; best: string; simulated: boolean }, context) => {
    const { table, models, best, simulated } = input;
    const { target, inputs, holdout } = await context.artifacts.load(PROBLEM, input.problem);
    const { candidate, actual, predictions } = await model.evaluate(
      { dataset: table, target, inputs: inputs.map(({ name }) => name), ...holdout, models, best, simulated },
      context,
    );
    const predicted = predictions[best].map((answer) => answer.predicted);
    return { candidate, tested: await context.artifacts.save(TESTED, { actual, predicted }) };
  },
);

/** Charts the columns' importance and the errors. */
export const report = step(
  { pool: 'cpu' },
  async (input: { problem: Ref<Problem>; tested: Ref<Tested>; boosting: Saved<Blend> }, context) => {
    const problem = await context.artifacts.load(PROBLEM, input.problem);
    const tested = await context.artifacts.load(TESTED, input.tested);
    const { members } = await model.open(input.boosting, context);
    await addReport(buildReport(problem, tested, members[0].fit), context);
  },
);

/** Fits the chosen model again on every row, the test rows included. This is the one that gets published. */
export const refit = step({ pool: 'cpu' }, async (input: Prepared & { recipe: Recipe }, context) => {
  const { dataset, problem } = await open(input, context);
  const rows = rowsOf(dataset, [...problem.holdout.train, ...problem.holdout.test]);
  const members = input.recipe.map(({ settings, weight }) => ({ fit: fitLearner(settings, problem, rows), weight }));
  return model.save({ classes: problem.classes, members }, context);
});
