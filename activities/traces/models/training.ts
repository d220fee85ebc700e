import { loadFunction } from 'headrace/config';
import { likeliest, OPTIMIZERS } from 'headrace/ml';
import { InputError, messageOf, type Settings } from 'headrace/pipeline';
import type { LayersModel, Optimizer, TensorFlow, Training } from 'headrace/tensorflow';
import type { Recipe } from '../config/recipe.ts';
import { ARCHITECTURES, type Architecture } from './architectures.ts';
import { Batcher, type Examples } from './batches.ts';
import type { Metadata } from './model.ts';
import { LOSSES, type Loss, METRICS, type Metric } from './objectives.ts';

export interface Fold {
  recipe: Recipe;
  metadata: Metadata;
  training: Examples;
  validation: Examples;
  seed: number;
}

/** Turns a recipe's names into functions, the user's own among them, and its examples into batches. */
export async function planTraining(tf: TensorFlow, fold: Fold, settings: Settings): Promise<Training> {
  const { recipe, metadata, seed } = fold;
  const { architecture, loss, optimizer, epochs, schedule, keep, stop } = recipe;
  const classes = metadata.classes.length;
  const build =
    ARCHITECTURES[architecture]?.build ??
    (await loadFunction<Architecture>({ kind: 'architectures', name: architecture }, settings));
  const createLoss =
    LOSSES[loss.name]?.create ?? (await loadFunction<Loss>({ kind: 'losses', name: loss.name }, settings));
  const createOptimizer =
    !Object.hasOwn(OPTIMIZERS, optimizer.name) &&
    (await loadFunction<(tf: TensorFlow, args: object) => Optimizer>(
      { kind: 'optimizers', name: optimizer.name },
      settings,
    ));
  const metrics: [string, Metric][] = [];
  for (const name of recipe.metrics)
    metrics.push([name, METRICS[name] ?? (await loadFunction<Metric>({ kind: 'metrics', name }, settings))]);

  const batcher = new Batcher(fold.training, metadata, recipe.train);
  const classWeights =
    recipe.classWeight === 'balanced' ? batcher.balancedWeights() : weightsOf(recipe.classWeight, metadata.classes);
  return {
    ...{ seed, epochs, schedule, keep, stop },
    build: () => checked(architecture, classes, () => build(tf, { inputShape: metadata.input_shape, classes })),
    batches: (random) => batcher.forTraining(random, classWeights),
    validation: new Batcher(fold.validation, metadata, recipe.train).forValidation(recipe.validate),
    loss: createLoss(tf, loss.args),
    optimizer: createOptimizer ? () => createOptimizer(tf, optimizer.args) : optimizer,
    measure(targets, outputs) {
      const labels = likeliest(targets, classes);
      return Object.fromEntries(metrics.map(([name, metric]) => [name, metric(labels, outputs, classes)]));
    },
  };
}

function checked(name: string, classes: number, build: () => LayersModel): LayersModel {
  try {
    const model = build();
    if (String(model.outputShape) === `,${classes}`) return model;
    throw new Error(
      `its output has the shape [${model.outputShape}], not one probability for each of ${classes} classes.`,
    );
  } catch (error) {
    throw new InputError(`The architecture ${name} cannot be used: ${messageOf(error)}`);
  }
}

/** From a list, or an object by class or by position. */
function weightsOf(given: Exclude<Recipe['classWeight'], 'balanced'>, classes: string[]): number[] | undefined {
  if (!given) return undefined;
  const entries = Object.entries(given);
  const unknown = entries.some(([key]) => !classes.includes(key) && classes[Number(key)] === undefined);
  if (entries.every(([, weight]) => weight === 1)) return undefined;
  if (unknown || (Array.isArray(given) && given.length !== classes.length))
    throw new InputError(`TRAIN.FIT.class_weight needs a weight for each class: ${classes.join(', ')}.`);
  const weights = new Map(entries);
  return classes.map((name, position) => weights.get(name) ?? weights.get(String(position)) ?? 1);
}
