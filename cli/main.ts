#!/usr/bin/env node
import { preload } from '../lib/preload.ts';

/** What every run and prediction loads before it starts. */
const FOR_A_RUN = [
  '../activities/pipelines.js',
  '../lib/config/load.js',
  '../lib/client/new-run.js',
  '../infra/session.js',
  './shared/pipeline-command.js',
  './shared/see-through.js',
];

const modules = ['./program.js', ...(['run', 'predict'].includes(process.argv[2]) ? FOR_A_RUN : [])];
preload(modules.map((path) => new URL(path, import.meta.url)));

const { runProgram } = await import('./program.ts');
const code = await runProgram();
await new Promise((flushed) => process.stdout.write('', flushed));
process.exit(code);
