import type { StepContext } from 'headrace/pipeline';
import { testProject } from 'headrace/testing';
import { afterAll, expect, test } from 'vitest';
import { report, SALES } from './steps.ts';

/** The first run on a machine installs Temporal's server. */
const TIMEOUT_MS = 300_000;

// The project, with an empty store and a Temporal server of its own.
const project = await testProject();
afterAll(() => project.close());

test('report adds up the sales of each shop', async () => {
  const north = await project.artifacts.save(SALES, { shop: 'north', sold: Int32Array.of(1, 2, 3) });
  const south = await project.artifacts.save(SALES, { shop: 'south', sold: Int32Array.of(10) });
  const { output, files } = await project.runStep(report, [north, south]);
  expect(output).toBe(16);
  expect(files.totals).toBe('shop,sold\nnorth,6\nsouth,10\n');
});

test(
  'the workflow totals every shop',
  async () => {
    // This runs in place of the step of the same name.
    const simulate = ({ shop }: { shop: string }, context: StepContext) =>
      context.artifacts.save(SALES, { shop, sold: Int32Array.of(5) });
    const { details } = await project.run('example-hello', { shops: ['a', 'b', 'c'] }, { replace: { simulate } });
    expect(details).toEqual({ total: 15 });
  },
  TIMEOUT_MS,
);

// The first run of this test writes history.json. Commit it: the test then fails on any change to the workflow that a
// run under way could not survive.
test(
  'replays its recorded history',
  async () => {
    const history = new URL('./history.json', import.meta.url);
    await project.record(await project.run('example-hello'), history);
    await expect(project.replay(history)).resolves.toBeUndefined();
  },
  TIMEOUT_MS,
);
