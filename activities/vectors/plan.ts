import { createRandom } from 'headrace/ml';
import { InputError, step } from 'headrace/pipeline';
import { count } from 'headrace/report';
import type { Imported } from './import.ts';
import { chooseSteps, chooseV, chooseWidth, type SizeFlags } from './index/sizes.ts';
import type { VectorsParams } from './params.ts';

const [MOST_QUERIES, QUERY_SHARE] = [1000, 0.05];
const [USUAL_TRAINING_ROWS, ROWS_A_CLUSTER] = [200_000, 256];

export interface PlanInput
  extends SizeFlags,
    Pick<VectorsParams, 'subquantizerClusters' | 'samplingRatio' | 'subquantizerSamplingRatio' | 'seed'> {
  dimension: number;
  /** Of the data, and of `--train` if it is given. */
  rows: number;
  trainingRows?: number;
  hasQueries: boolean;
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
  /** Rows of the data that serve as queries, and so are neither trained on nor found in the test. In order. */
  heldOut: number[];
  warnings: string[];
}

/** Settles every size, and refuses what cannot work, before any training. */
export const plan = step(import.meta.url, async (input: PlanInput): Promise<Plan> => {
  const { dimension, rows, existing } = input;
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

  const [heldOut, random] = [new Set<number>(), createRandom(input.seed, 'queries')];
  const queries = input.hasQueries ? 0 : Math.min(MOST_QUERIES, Math.ceil(QUERY_SHARE * rows), rows - 1);
  while (heldOut.size < queries) heldOut.add(Math.floor(random() * rows));
  const source = input.trainingRows ?? rows - queries;
  const V = input.V ?? model?.V ?? chooseV(rows, source * (input.samplingRatio ?? 1), dimensions);
  const S = (steps.includes(2) ? input.subquantizerClusters : undefined) ?? model?.S ?? 256;
  const samplingRatio = input.samplingRatio ?? Math.min(1, Math.max(USUAL_TRAINING_ROWS, ROWS_A_CLUSTER * V) / source);

  const sampled = Math.floor(source * samplingRatio);
  const subsampled = Math.floor(sampled * (input.subquantizerSamplingRatio ?? 1));
  const tooFew = (have: number, flag: string, clusters: number): InputError =>
    new InputError(
      `${count(have)} training rows are too few for ${count(clusters)} clusters. Give more vectors or a higher sampling ratio, or a ${flag} of at most ${have}.`,
    );
  if (steps.includes(0) && sampled < V) throw tooFew(sampled, '--V', V);
  if (steps.includes(2) && subsampled < S) throw tooFew(subsampled, '--subquantizer-clusters', S);

  const chosen = [
    !input.V && !model && `--V ${V}`,
    !input.M && !model?.M && `--M ${M}`,
    fitsPca && !input.dimensions && dimensions < dimension && `--dimensions ${dimensions}`,
  ].filter(Boolean);
  const warnings =
    chosen.length > 0 ? [`For ${count(rows)} vectors of ${dimension} dimensions, it chose ${chosen.join(' ')}.`] : [];
  if (steps.includes(1) && sampled < (V * dimensions) / 2)
    warnings.push(`Most clusters have too few training rows for a rotation. Give more, or a lower --V.`);
  return { steps, fitsPca, dimensions, V, M, S, samplingRatio, heldOut: [...heldOut].sort((a, b) => a - b), warnings };
});
