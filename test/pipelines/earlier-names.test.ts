import { expect, it } from 'vitest';
import { pipelines } from '../../activities/pipelines.ts';
import { parseParams } from '../../lib/pipeline/parse-params.ts';

/** The steps of release 0.1.0. */
const RELEASED = {
  taxi: 'backtest clean compare evaluate events features locate predict report select track train validate weather zones',
  temperature:
    'clean compare evaluate join locate nearby merge predict report score split stations track train choose tune validate',
  air: 'clean compare crop evaluate features join locate schedule predict report score scoreNetwork select split tiles track train trainNetwork weather',
  traces: 'choose classify clean compare configure evaluate predict preprocess report simulate split thaw train',
  vectors:
    'assemble clean cluster quantize encode evaluate exact truth exportModel importModel covariance merge pca plan project rotate report holdOut sample transform search simulate writeCodes writeResults',
};

const forced = async (name: string, force: string[]) =>
  (
    await parseParams(
      pipelines.find((pipeline) => pipeline.name === name),
      'run',
      { force },
    )
  ).force;

it.each(Object.entries(RELEASED))('--force accepts every step name that %s was released with', async (name, steps) => {
  expect(await forced(name, steps.split(' '))).toHaveLength(steps.split(' ').length);
});

it('forces the step that has taken the place of an earlier name', async () => {
  expect(await forced('traces', ['preprocess', 'train'])).toEqual(['features', 'train']);
});
