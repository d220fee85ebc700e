import { saveSample, step } from 'headrace/pipeline';
import { simulateTraces } from './sources/sample.ts';

export const simulate = step({ pool: 'cpu' }, ({ users, seed }: { users: number; seed: number }, { artifacts }) =>
  saveSample({ 'simulated-traces.jsonl': simulateTraces(users, seed) }, artifacts),
);
