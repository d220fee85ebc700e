import type { Command } from 'commander';
import { pipelines } from '../activities/pipelines.ts';
import { addPipelineCommand } from './shared/pipeline-command.ts';

export function addRun(program: Command): void {
  const run = program.command('run').usage('PIPELINE [options]').description('train, evaluate and publish a model');
  for (const pipeline of pipelines) addPipelineCommand(run, pipeline, 'run');
}
