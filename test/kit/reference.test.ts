import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { apiReference } from '../../infra/api-reference.ts';
import { ROOT } from '../support/files.ts';

it('has a doc comment on every export, and a reference that is up to date', () => {
  const { pages, undocumented } = apiReference();
  expect(undocumented).toEqual([]);
  expect(pages['workflow.md']).toMatch(/### fanOut\n\nRuns a step once for each input.*?function fanOut</s);
  const folder = join(ROOT, 'docs/reference');
  const written = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
  expect(Object.fromEntries(written), 'Run: npm run docs').toEqual(pages);
});

it('still exports all that the first release did', async () => {
  const released = {
    index: 'VectorIndex connect loadModel',
    pipeline:
      'z numberCell textCell InputError scoreForecasts localFile readTables saveReport html section table saveSample saveText step defineFormat param',
    workflow: 'defineTracker download refuse fanOut findModel publish pick sumRows proxySteps defineWorkflow',
  };
  const entries = {
    index: await import('../../public/index.ts'),
    pipeline: await import('../../public/pipeline.ts'),
    workflow: await import('../../public/workflow.ts'),
  };
  for (const [entry, names] of Object.entries(released))
    expect(Object.keys(entries[entry])).toEqual(expect.arrayContaining(names.split(' ')));
  const params = 'files date column runParams predictParams dailyRunParams dailyPredictParams'.split(' ');
  expect(Object.keys(entries.pipeline.param)).toEqual(expect.arrayContaining(params));
});
