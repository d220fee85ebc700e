import type { Command } from 'commander';
import { addPipelineCommands } from './shared/pipelines.ts';

export function addPredict(program: Command): Promise<void> {
  return addPipelineCommands(program, 'predict', 'use a published model');
}
