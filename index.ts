export { type Neighbour, VectorIndex } from './activities/vectors/index/vector-index.ts';
export type { Config } from './lib/config/schema.ts';
export type { RunResult } from './lib/runs/result.ts';
