import { InputError, step } from 'headrace/pipeline';
import { count } from 'headrace/report';
import type { Imported } from './import.ts';
import { chooseSteps, chooseV, chooseWidth, type SizeFlags } from './index/sizes.ts';
import type { Params } from './pipeline.ts';

const [USUAL_TRAINING_ROWS, ROWS_A_CLUSTER] = [200_000, 256];

interface PlanInput
  extends SizeFlags,
    Pick<Params, 'subquantizerClusters' | 'samplingRatio' | 'subquantizerSamplingRatio'> {
  dimension: number;
  /** The number of vectors to index, and of those that may be trained on. */
  rows: number;
  trainingRows: number;
  existing: Imported;
}

export interface Plan {
  steps: number[];
  fitsPca: boolean;
  dimensions: number;
  V: number;
  M: number;
  S: number;
  samplingRatio: number;
}

/** Settles every size, and refuses what cannot work, before any training. */
export const plan = step({ pool: 'io' }, (input: PlanInput, { addDetails, warn }): Plan => {
  const { dimension, rows, trainingRows, existing } = input;
  const { model, pca } = existing;
  const expected = pca ? { name: pca.name, dimensions: pca.from } : model;
  if (expected && expected.dimensions !== dimension) {
    const cure = pca ? '' : ' If it was trained after PCA, give that file with --existing-pca.';
    throw new InputError(`it takes vectors of ${expected.dimensions} dimensions, and these have ${dimension}.${cure}`, {
      file: expected.name,
    });
  }
  const steps = chooseSteps(input, model);
  const fitsPca = input.pca && !model && !pca;
  const { dimensions, M } = chooseWidth(
    dimension,
    input,
    fitsPca ? undefined : (pca?.to ?? dimension),
    model?.M || undefined,
  );

  const V = input.V ?? model?.V ?? chooseV(rows, trainingRows * (input.samplingRatio ?? 1), dimensions);
  const S = (steps.includes(2) ? input.subquantizerClusters : undefined) ?? model?.S ?? 256;
  const samplingRatio =
    input.samplingRatio ?? Math.min(1, Math.max(USUAL_TRAINING_ROWS, ROWS_A_CLUSTER * V) / trainingRows);

  const sampled = Math.floor(trainingRows * samplingRatio);
  const subsampled = Math.floor(sampled * (input.subquantizerSamplingRatio ?? 1));
  const tooFew = (have: number, flag: string, clusters: number): InputError =>
    new InputError(
      `${count(have)} training rows are too few for ${count(clusters)} clusters. Give more vectors or a higher sampling ratio, or a ${flag} of at most ${have}.`,
    );
  if (steps.includes(0) && sampled < V) throw tooFew(sampled, '--V', V);
  if (steps.includes(2) && subsampled < S) throw tooFew(subsampled, '--subquantizer-clusters', S);

  if (steps.includes(1) && sampled < (V * dimensions) / 2)
    warn(`Most clusters have too few training rows for a rotation. Give more, or a lower --V.`);
  addDetails({ V, M, S, dimensions });
  return { steps, fitsPca, dimensions, V, M, S, samplingRatio };
});
