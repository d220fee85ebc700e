import type { Command } from 'commander';
import { addPipelineCommands } from './shared/pipelines.ts';

export function addRun(program: Command): Promise<void> {
  return addPipelineCommands(program, 'run', 'train, evaluate and publish a model');
}
