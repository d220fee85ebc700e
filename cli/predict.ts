import type { Command } from 'commander';
import { pipelines } from '../activities/pipelines.ts';
import { addPipelineCommand } from './shared/pipeline-command.ts';

export function addPredict(program: Command): void {
  const predict = program.command('predict').usage('PIPELINE [options]').description('use a published model');
  for (const pipeline of pipelines) addPipelineCommand(predict, pipeline, 'predict');
}
