import { likeliest, mean } from 'headrace/ml';
import { type Ref, step } from 'headrace/pipeline';
import { meanOf, type TracesModel } from './models/model.ts';
import { PROGRESS, type TrainedFold } from './train.ts';

export interface SelectInput {
  folds: TrainedFold[];
  classes: string[];
  commonest: number;
  trainedOn: Ref<string[]>;
}

export interface Selected {
  model: TracesModel;
  best: 'cnn' | 'baseline';
  /** The folds in the model, counted from 1. */
  kept: number[];
}

/** Keeps the best fold, or the mean of all where that has a lower log loss on the traces that no fold has seen. */
export const select = step({ pool: 'io' }, async (input: SelectInput, { artifacts }): Promise<Selected> => {
  const { folds, classes, trainedOn } = input;
  const results = await Promise.all(folds.map(({ progress }) => artifacts.load(PROGRESS, progress)));
  const { labels } = results[0].heldOut;
  const predict = (members: number[]): Float64Array =>
    meanOf(members.map((fold) => results[fold].heldOut.probabilities));
  const lossOf = (probabilities: Float64Array): number =>
    mean(labels.map((label, trace) => -Math.log(1e-6 + probabilities[trace * classes.length + label])));
  const all = [...folds.keys()];
  const leader = all.reduce((best, fold) => (results[fold].accuracy > results[best].accuracy ? fold : best));
  const kept = lossOf(predict(all)) < lossOf(predict([leader])) ? all : [leader];
  const predicted = likeliest(predict(kept), classes.length);
  const lead = mean(
    labels.map((label, trace) => Number(label === predicted[trace]) - Number(label === input.commonest)),
  );

  return {
    model: { formatVersion: 1, classes, members: kept.map((fold) => folds[fold].member), trainedOn },
    best: lead >= 0 ? 'cnn' : 'baseline',
    kept: kept.map((fold) => fold + 1),
  };
});
