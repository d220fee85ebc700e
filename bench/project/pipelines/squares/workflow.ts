import { defineWorkflow, fanOut, proxySteps, sumRows } from 'headrace/workflow';

const steps = proxySteps<typeof import('./steps.ts')>('squares', { square: 'io' });

export const run = defineWorkflow('squares', 'run', async ({ items, batch }: { items: number; batch?: number }) => {
  const started = Date.now();
  const squares = await fanOut(steps.square, [...Array(items).keys()], { batch });
  return { rows: sumRows([]), files: {}, details: { last: squares.at(-1), seconds: (Date.now() - started) / 1000 } };
});
