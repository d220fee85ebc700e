// What a compute process does while it waits for its first job, so that the job finds the kit loaded and compiled.
import { pathToFileURL } from 'node:url';
import { ENTRY_POINTS } from '../code/files.ts';
import { fitBoosting } from '../ml/boosting.ts';
import { createMatrix } from '../ml/matrix.ts';
import { createRandom } from '../ml/random.ts';

/** Stops as soon as `isWanted` says that a job has come. */
export async function warmUp(isWanted: () => boolean): Promise<void> {
  const kit = ['pipeline', 'ml', 'report'].map((part) => pathToFileURL(ENTRY_POINTS[`headrace/${part}`]).href);
  const tasks = [...[...kit, './model-steps.js'].map((module) => () => import(module)), openDatabase, growTrees];
  for (const task of tasks) {
    await new Promise(setImmediate);
    if (isWanted()) return;
    await task();
  }
}

async function openDatabase(): Promise<void> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  (await DuckDBInstance.create(':memory:', { threads: '1' })).closeSync();
}

function growTrees(): void {
  const [x, random] = [createMatrix(500, 4), createRandom(1)];
  x.values.set(x.values.map(() => random()));
  const examples = { x, y: Array.from({ length: x.rows }, (_, row) => x.values[row * x.columns]) };
  fitBoosting(examples, { trees: 300, maxLeaves: 8, earlyStopping: { examples } });
}
