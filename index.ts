export type { Config } from './lib/config/schema.ts';
export type { RunResult } from './lib/runs/result.ts';
