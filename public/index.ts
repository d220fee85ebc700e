// `headrace`: what a program needs to start runs and to predict.
export type { Neighbour } from '../activities/vectors/index/live.ts';
export type { Config } from '../lib/config/schema.ts';
export type { RunResult } from '../lib/runs/result.ts';
export { connect, type Headrace, type Run } from './client/connect.ts';
export { type LoadOptions, loadModel, type Model } from './client/load-model.ts';
export type { Params, Result } from './client/pipelines.ts';
export { VectorIndex } from './client/vector-index.ts';
