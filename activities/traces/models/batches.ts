import { normal, type Random, shuffleFront, sum } from 'headrace/ml';
import type { Batch, Training } from 'headrace/tensorflow';
import type { Recipe } from '../config/recipe.ts';
import { cutPhrases, fillPhrases, type Phrase } from '../phrases/phrases.ts';
import type { Metadata } from './model.ts';

export interface Examples {
  /** Per trace: its normalised words × ops. */
  vectors: Float32Array[];
  labels: number[];
}

/** Cuts examples into the phrases and batches of one network. */
export class Batcher {
  private readonly examples: Examples;
  private readonly metadata: Metadata;
  private readonly plan: Recipe['train'];

  constructor(examples: Examples, metadata: Metadata, plan: Recipe['train']) {
    [this.examples, this.metadata, this.plan] = [examples, metadata, plan];
  }

  /** Phrases ÷ (classes × the class's phrases), from the exact count that an epoch has. */
  balancedWeights(): number[] {
    const counts = this.metadata.classes.map(() => 0);
    for (const { trace } of this.phrases(() => 0)) counts[this.examples.labels[trace]]++;
    return counts.map((count) => sum(counts) / (counts.length * count || 1));
  }

  /** With `steps_per_epoch`, an epoch goes through the phrases as often as that takes. */
  forTraining(random: Random, classWeights?: number[]): ReturnType<Training['batches']> {
    const { batchSize, shuffle, steps, augment } = this.plan;
    const phrases: Phrase[] = [];
    do {
      const pass = this.phrases(random).map((phrase) => this.vary(phrase, random));
      const order = Int32Array.from(pass.keys());
      if (shuffle) shuffleFront(order, order.length, random);
      for (const index of order) phrases.push(pass[index]);
    } while (phrases.length < (steps ?? 0) * batchSize);
    return {
      count: steps ?? Math.ceil(phrases.length / batchSize),
      at: (index) => {
        const batch = this.batch(phrases.slice(index * batchSize, (index + 1) * batchSize), classWeights);
        const { values } = batch.inputs[0];
        for (let at = 0; augment.noise && at < values.length; at++)
          if (values[at]) values[at] += augment.noise * normal(random);
        return batch;
      },
    };
  }

  /** `validation_steps` takes its share evenly from all the phrases. */
  forValidation({ batchSize, steps }: Recipe['validate']): Batch[] {
    const phrases = spread(
      this.phrases(() => 0),
      (steps ?? Number.POSITIVE_INFINITY) * batchSize,
      0,
    );
    return Array.from({ length: Math.ceil(phrases.length / batchSize) }, (_, index) =>
      this.batch(phrases.slice(index * batchSize, (index + 1) * batchSize)),
    );
  }

  private phrases(random: Random): Phrase[] {
    const [length, ops] = this.metadata.input_shape;
    const { phrasesPerTrace = Number.POSITIVE_INFINITY } = this.plan;
    return this.examples.vectors.flatMap((own, trace) =>
      spread(cutPhrases(trace, own.length / ops, length), phrasesPerTrace, random()),
    );
  }

  /** `shift` starts a phrase anywhere in its trace, and `crop` is the chance that it is cut short. */
  private vary({ trace, first, words }: Phrase, random: Random): Phrase {
    const [length, ops] = this.metadata.input_shape;
    const { shift, crop } = this.plan.augment;
    const all = this.examples.vectors[trace].length / ops;
    const whole = shift ? Math.min(all, length) : words;
    const kept = random() < crop ? Math.ceil(whole * (0.25 + 0.75 * random())) : whole;
    return { trace, first: shift ? Math.floor(random() * (all - kept + 1)) : first, words: kept };
  }

  private batch(phrases: Phrase[], classWeights?: number[]): Batch {
    const { input_shape: shape, classes } = this.metadata;
    const labels = phrases.map(({ trace }) => this.examples.labels[trace]);
    const targets = new Float32Array(labels.length * classes.length);
    for (const [row, label] of labels.entries()) targets[row * classes.length + label] = 1;
    return {
      inputs: [
        { values: fillPhrases(phrases, this.examples.vectors, shape[0], shape[1]), shape: [phrases.length, ...shape] },
      ],
      targets,
      weights: classWeights && Float32Array.from(labels, (label) => classWeights[label]),
    };
  }
}

/** At most `most` items, evenly spaced. `phase` is from 0 to 1. */
function spread<T>(items: T[], most: number, phase: number): T[] {
  if (items.length <= most) return items;
  return Array.from({ length: most }, (_, index) => items[Math.floor(((index + phase) * items.length) / most)]);
}
