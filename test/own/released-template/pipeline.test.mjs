import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from 'headrace';

test('beats the baseline on simulated data', async (context) => {
  const headrace = await connect();
  context.after(headrace.close);
  const { metrics } = await (await headrace.run('example', { name: 'test' })).result();
  assert.ok(metrics.weekday.mae < metrics.baseline.mae);
});
