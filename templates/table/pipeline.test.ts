import { testProject } from 'headrace/testing';
import { afterAll, expect, test } from 'vitest';
import { clean, features, PROBLEM } from './steps.ts';

/** The first run on a machine installs Temporal's server. */
const TIMEOUT_MS = 600_000;

// The project, with an empty store and a Temporal server of its own.
const project = await testProject();
afterAll(() => project.close());

test('features takes 0 and 1 for classes, leaves out ids, and warns of a column that gives the target away', async () => {
  const lines = Array.from({ length: 50 }, (_, row) => `c${row},${20 + (row % 7)},${row % 2 ? 'yes,1' : 'no,0'}`);
  const files = [await project.file('table.csv', ['customer,age,refunded,left', ...lines, 'c50,30,no,'].join('\n'))];
  const { output: table } = await project.runStep(clean, { files, ignore: [] });
  const { output, rows, warnings } = await project.runStep(features, { table, target: 'left', folds: 2, seed: 1 });
  expect(rows.dropped).toEqual({ 'no target': 1 });
  expect(warnings).toEqual([expect.stringContaining('customer'), expect.stringContaining('--ignore "refunded"')]);

  const { classes, inputs } = await project.artifacts.load(PROBLEM, output);
  expect(classes).toEqual([0, 1]);
  expect(inputs.map(({ name }) => name)).toEqual(['age', 'refunded']);
});

test(
  'learns the simulated rents: 20 a square metre in the centre',
  async () => {
    const { published } = await project.run('example-table');
    expect(published?.promoted).toBe(true);

    const model = await project.loadModel('example-table');
    const [{ predicted }] = await model.predict([{ district: 'centre', area: 50, floor: 3 }]);
    expect(predicted).toBeGreaterThan(900);
    expect(predicted).toBeLessThan(1100);
  },
  TIMEOUT_MS,
);

// The first run of this test writes history.json. Commit it: the test then fails on any change to the workflow that a
// run under way could not survive.
test(
  'replays its recorded history',
  async () => {
    const history = new URL('./history.json', import.meta.url);
    await project.record(await project.run('example-table'), history);
    await expect(project.replay(history)).resolves.toBeUndefined();
  },
  TIMEOUT_MS,
);
