import { saveSample, step } from 'headrace/pipeline';
import { simulateVectors } from './sources/sample.ts';

export const simulate = step(import.meta.url, ({ rows }: { rows: number }, { artifacts }) =>
  saveSample({ 'simulated-vectors.fvecs': simulateVectors(rows, 32, 1) }, artifacts),
);
