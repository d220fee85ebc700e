// The table template against LightGBM. Both learn from four rows in five, and are scored on rows 0, 5, 10 and so on.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { logLoss, rmse, sum } from '../dist/public/ml.js';
import { compare, headrace, peer, realData, runParts, scratch, spanOf, stepsOfRun } from './harness.js';

const TABLES = {
  housing: { file: 'housing.csv.gz', target: 'median_house_value', task: 'numbers', ignore: [] },
  titanic: { file: 'titanic.csv', target: 'survived', task: 'classes', ignore: ['alive'] },
  penguins: { file: 'penguins.csv', target: 'species', task: 'classes', ignore: [] },
};
const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const readCsv = (path) => parse(readFileSync(path), { columns: true });

/** A new project that holds the template, and the table as training.csv and test.csv. */
function projectFor(file) {
  const folder = scratch();
  execFileSync(process.execPath, [CLI, 'new', 'plain', '--template', 'table'], { cwd: folder });
  const bytes = readFileSync(realData(`tables/${file}`));
  const [header, ...lines] = String(file.endsWith('.gz') ? gunzipSync(bytes) : bytes)
    .trimEnd()
    .split('\n');
  const write = (name, isWanted) => {
    writeFileSync(join(folder, name), [header, ...lines.filter((_, row) => isWanted(row))].join('\n'));
    return join(folder, name);
  };
  return {
    folder,
    training: write('training.csv', (row) => row % 5 !== 0),
    test: write('test.csv', (row) => row % 5 === 0),
  };
}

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

async function measure(name, { file, target, task, ignore }) {
  const { folder, training, test } = projectFor(file);
  const flags = ['--target', target, ...ignore.flatMap((column) => ['--ignore', column])];
  const run = await headrace(['run', 'plain', '--data', training, ...flags], { folder });
  const { files } = await headrace(['predict', 'plain', '--data', test], { folder });
  const actual = readCsv(test).map((row) => row[target]);
  const error = errorOf(readCsv(join(folder, files.predictions)), actual, task);
  const theirs = peer('table-lightgbm', training, test, target, task, 2, ...ignore);
  console.log(
    `${name}: ${run.best} has ${task === 'numbers' ? 'RMSE' : 'log loss'} ${error.toPrecision(5)}, ` +
      `LightGBM ${theirs.error.toPrecision(5)} with ${theirs.trees} trees, ratio ${(error / theirs.error).toFixed(3)}`,
  );
  const stages = await Promise.all(['train', 'select', 'refit'].map((step) => stepsOfRun(run, step)));
  compare('  Folds and final fits', sum(stages.map(({ steps }) => spanOf(steps))), theirs.seconds, 'LightGBM');
  compare('  The whole cold command', run.seconds, theirs.wall, "LightGBM's script");
}

await runParts(Object.fromEntries(Object.entries(TABLES).map(([name, table]) => [name, () => measure(name, table)])));
