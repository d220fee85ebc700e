import { saveSample } from '../../lib/steps/save-text.ts';
import { step } from '../../lib/steps/step.ts';
import { simulateTraces } from './sources/sample.ts';

export const simulate = step(import.meta.url, ({ users, seed }: { users: number; seed: number }, { artifacts }) =>
  saveSample({ 'simulated-traces.jsonl': simulateTraces(users, seed) }, artifacts),
);
