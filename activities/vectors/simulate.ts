import { saveSample } from '../../lib/steps/save-text.ts';
import { step } from '../../lib/steps/step.ts';
import { simulateVectors } from './sources/sample.ts';

export const simulate = step(import.meta.url, ({ rows }: { rows: number }, { artifacts }) =>
  saveSample({ 'simulated-vectors.fvecs': simulateVectors(rows, 32, 1) }, artifacts),
);
