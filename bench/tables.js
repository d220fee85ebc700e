// The plain tables that the table template is measured on.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { CLI, realData, scratch } from './harness.js';

export const TABLES = {
  housing: { file: 'housing.csv.gz', target: 'median_house_value', task: 'numbers', ignore: [] },
  titanic: { file: 'titanic.csv', target: 'survived', task: 'classes', ignore: ['alive'] },
  penguins: { file: 'penguins.csv', target: 'species', task: 'classes', ignore: [] },
};

/** A new project that holds the template, and the table as training.csv and test.csv. */
export function projectFor(file) {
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
