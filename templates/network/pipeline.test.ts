import { testProject } from 'headrace/testing';
import { afterAll, expect, test } from 'vitest';
import { clean, FEATURES, features } from './steps.ts';

/** The first run on a machine installs Temporal's server and TensorFlow. */
const TIMEOUT_MS = 600_000;

// The project, with an empty store and a Temporal server of its own.
const project = await testProject();
afterAll(() => project.close());

test('features keeps the test rows out of every fold, and counts the rows that have no target', async () => {
  const lines = Array.from({ length: 50 }, (_, row) => `${row % 7},${row % 5}`);
  const files = [await project.file('table.csv', ['x,y', ...lines, '3,'].join('\n'))];
  const { output: table } = await project.runStep(clean, { files, ignore: [] });
  const { output, rows } = await project.runStep(features, { table, folds: 2, seed: 1 });
  expect(rows.dropped).toEqual({ 'no target': 1 });

  const { holdout, folds } = await project.artifacts.load(FEATURES, output);
  const used = folds.flatMap((fold) => [...fold.train, ...fold.test]);
  expect(holdout.test).toHaveLength(10);
  expect(holdout.test.filter((row) => used.includes(row))).toEqual([]);
});

test(
  'learns that rain keeps cyclists at home',
  async () => {
    const { published } = await project.run('example-network');
    expect(published?.promoted).toBe(true);

    const model = await project.loadModel('example-network');
    const [clear, rain] = await model.predict([
      { temperature: 22, sky: 'clear' },
      { temperature: 22, sky: 'rain' },
    ]);
    expect(clear.predicted).toBeGreaterThan(2 * rain.predicted);
  },
  TIMEOUT_MS,
);

// The first run of this test writes history.json. Commit it: the test then fails on any change to the workflow that a
// run under way could not survive.
test(
  'replays its recorded history',
  async () => {
    const history = new URL('./history.json', import.meta.url);
    await project.record(await project.run('example-network'), history);
    await expect(project.replay(history)).resolves.toBeUndefined();
  },
  TIMEOUT_MS,
);
