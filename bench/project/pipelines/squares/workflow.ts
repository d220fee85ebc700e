import { defineWorkflow, fanOut, proxySteps, sumRows } from 'headrace/workflow';

const steps = proxySteps<typeof import('./steps.ts')>('squares', { square: 'io' });

type Params = { items: number; first: number; batch?: number };

export const run = defineWorkflow('squares', 'run', async ({ items, first, batch }: Params) => {
  const started = Date.now();
  const squares = await fanOut(
    steps.square,
    Array.from({ length: items }, (_, at) => first + at),
    { batch },
  );
  return { rows: sumRows([]), files: {}, details: { last: squares.at(-1), seconds: (Date.now() - started) / 1000 } };
});
