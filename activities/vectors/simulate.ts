import { saveSample, step } from 'headrace/pipeline';
import { simulateVectors } from './sources/sample.ts';

export const simulate = step({ pool: 'cpu' }, ({ rows }: { rows: number }, { artifacts, warn }) => {
  warn('No vectors were given, so this run is on simulated ones.');
  return saveSample({ 'simulated-vectors.fvecs': simulateVectors(rows, 32, 1) }, artifacts);
});
