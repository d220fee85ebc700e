import { likeliest, mean } from 'headrace/ml';
import { type FileRef, type Ref, step } from 'headrace/pipeline';
import { EVENTS_FILE, layersFiles } from 'headrace/tensorflow';
import type { Configured } from './configure.ts';
import { MEMBER, meanOf, type TracesModel } from './models/model.ts';
import { PROGRESS, type TrainedFold } from './train.ts';

export interface ChooseInput {
  folds: TrainedFold[];
  classes: string[];
  commonest: number;
  trainedOn: Ref<string[]>;
  folders: Configured['folders'];
}

export interface Chosen {
  model: TracesModel;
  best: 'cnn' | 'baseline';
  /** The folds in the model, counted from 1. */
  kept: number[];
  /** The weights, their metadata and the TensorBoard logs. */
  files: Record<string, FileRef>;
}

/** Keeps the best fold, or the mean of all where that has a lower log loss on the traces that no fold has seen. */
export const choose = step(import.meta.url, async (input: ChooseInput, { artifacts }): Promise<Chosen> => {
  const { folds, classes, trainedOn, folders } = input;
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

  const files: FileRef[] = folds.map(({ logs }, fold) => ({
    ...logs,
    name: `${folders.logs}/fold-${fold + 1}/${EVENTS_FILE}`,
  }));
  for (const fold of kept) {
    const { metadata, network } = await artifacts.load(MEMBER, folds[fold].member);
    const contents = { ...layersFiles(network), 'model_metadata.json': JSON.stringify(metadata) };
    for (const [name, content] of Object.entries(contents))
      files.push({ ...(await artifacts.saveBytes(content)), name: `${folders.model}/fold-${fold + 1}/${name}` });
  }
  return {
    model: { formatVersion: 1, classes, members: kept.map((fold) => folds[fold].member), trainedOn },
    best: lead >= 0 ? 'cnn' : 'baseline',
    kept: kept.map((fold) => fold + 1),
    files: Object.fromEntries(files.map((file) => [file.name, file])),
  };
});
