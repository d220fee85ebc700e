// The table template against LightGBM. Both learn from four rows in five, and are scored on rows 0, 5, 10 and so on.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';
import { build } from 'esbuild';
import { writerOf } from '../dist/lib/runs/handed.js';
import { logLoss, rmse } from '../dist/public/ml.js';
import { compare, headrace, peer, runParts, scratch, stepContext } from './harness.js';
import { projectFor, TABLES } from './tables.js';

const readCsv = (path) => parse(readFileSync(path), { columns: true });

function errorOf(answers, actual, task) {
  if (task === 'numbers')
    return rmse(
      actual.map(Number),
      answers.map(({ predicted }) => Number(predicted)),
    );
  const columns = Object.keys(answers[0]).filter((name) => name.startsWith('probability:'));
  return logLoss(
    actual.map((name) => columns.indexOf(`probability:${name}`)),
    answers.flatMap((answer) => columns.map((column) => Number(answer[column]))),
  );
}

/** The template's steps, compiled so that this process can call them. */
async function importSteps() {
  const outfile = join(scratch(), 'steps.mjs');
  const toBuild = ({ path }) => ({ path: import.meta.resolve(path), external: true });
  await build({
    entryPoints: [fileURLToPath(new URL('../templates/table/steps.ts', import.meta.url))],
    outfile,
    bundle: true,
    format: 'esm',
    plugins: [{ name: 'headrace', setup: (bundler) => bundler.onResolve({ filter: /^headrace\// }, toBuild) }],
  });
  return import(outfile);
}

/** The processor time of all that follows reading the file, up to the model that would be published. */
async function trainingSeconds(path, params) {
  const steps = await importSteps();
  const context = { ...(await stepContext()), ...writerOf({}) };
  const table = await steps.clean.run({ files: [await context.stored(path)], ...params }, context);
  const started = process.cpuUsage();
  const prepared = { table, problem: await steps.features.run({ table, ...params }, context) };
  const trials = [];
  for (let fold = 0; fold < params.folds; fold++) trials.push(await steps.train.run({ ...prepared, fold }, context));
  const { recipe } = await steps.select.run({ ...prepared, trials }, context);
  await steps.refit.run({ ...prepared, recipe }, context);
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1e6;
}

async function measure(name, { file, target, task, ignore }) {
  const { folder, training, test } = projectFor(file);
  const flags = ['--target', target, ...ignore.flatMap((column) => ['--ignore', column])];
  const run = await headrace(['run', 'plain', '--data', training, ...flags], { folder });
  const { files } = await headrace(['predict', 'plain', '--data', test], { folder });
  const actual = readCsv(test).map((row) => row[target]);
  const error = errorOf(readCsv(join(folder, files.predictions)), actual, task);
  const theirs = peer('table-lightgbm', training, test, target, task, ...ignore);
  console.log(
    `${name}: ${run.best} has ${task === 'numbers' ? 'RMSE' : 'log loss'} ${error.toPrecision(5)}, ` +
      `LightGBM ${theirs.error.toPrecision(5)} with ${theirs.trees} trees, ratio ${(error / theirs.error).toFixed(3)}`,
  );
  // The first pass also pays for compiling the JavaScript and the kernels, as a worker's first step does.
  for (const pass of ['first', 'second']) {
    const ours = await trainingSeconds(training, { target, ignore, folds: 5, seed: 1 });
    compare(`  Processor time of the folds and final fits, ${pass} pass`, ours, theirs.processor, 'LightGBM');
  }
  compare('  The whole cold command', run.seconds, theirs.wall, "LightGBM's script");
}

await runParts(Object.fromEntries(Object.entries(TABLES).map(([name, table]) => [name, () => measure(name, table)])));
