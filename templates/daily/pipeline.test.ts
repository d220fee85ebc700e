import { DATASET, rowsOf } from 'headrace/pipeline';
import { testProject } from 'headrace/testing';
import { afterAll, expect, test } from 'vitest';
import { clean } from './steps.ts';

/** The first run on a machine installs Temporal's server. */
const TIMEOUT_MS = 300_000;

// The project, with an empty store and a Temporal server of its own.
const project = await testProject();
afterAll(() => project.close());

test('clean reads a file as a German spreadsheet saves it', async () => {
  const file = await project.file('sales.csv', 'Tag;Umsatz\n30.01.2025;1,5\n31.01.2025;2\n');
  const { output } = await project.runStep(clean, { file, dateColumn: 'Tag', target: 'Umsatz' });
  expect(rowsOf(await project.artifacts.load(DATASET, output))).toEqual([
    { date: '2025-01-30', value: 1.5 },
    { date: '2025-01-31', value: 2 },
  ]);
});

test(
  'learns that Mondays sell more',
  async () => {
    // Six weeks from Monday 6 January 2025.
    const dates = Array.from({ length: 42 }, (_, day) =>
      new Date(Date.UTC(2025, 0, 6 + day)).toISOString().slice(0, 10),
    );
    const lines = dates.map((date, day) => `${date},${day % 7 === 0 ? 100 : 10}`);
    const data = await project.file('sales.csv', ['date,value', ...lines].join('\n'));
    const { published } = await project.run('example-daily', { data });
    expect(published?.promoted).toBe(true);

    const model = await project.loadModel('example-daily');
    expect(await model.predict([{ date: '2025-03-03' }, { date: '2025-03-04' }])).toEqual([
      { predicted: 100 },
      { predicted: 10 },
    ]);
  },
  TIMEOUT_MS,
);

// The first run of this test writes history.json. Commit it: the test then fails on any change to the workflow that a
// run under way could not survive.
test(
  'replays its recorded history',
  async () => {
    const history = new URL('./history.json', import.meta.url);
    await project.record(await project.run('example-daily'), history);
    await expect(project.replay(history)).resolves.toBeUndefined();
  },
  TIMEOUT_MS,
);
