import * as hr from 'headrace/workflow';
import type { Params } from './pipeline.ts';
import type { Model } from './steps.ts';

const steps = hr.proxySteps<typeof import('./steps.ts')>('example', { simulate: 'io', clean: 'cpu', train: 'cpu', predict: 'io', track: 'io' });
const today = (): string => new Date().toISOString().slice(0, 10);

async function read({ data }: Params, end = today()) {
  const files = await hr.fanOut(steps.clean, data.length > 0 ? await hr.download(data) : await steps.simulate(end));
  return { days: Object.assign({}, ...files.map(({ days }) => days)), rows: hr.sumRows(files.map(({ rows }) => rows)) };
}

export const run = hr.defineWorkflow('example', 'run', async (params: Params) => {
  const { days, rows } = await read(params, params.until);
  const { predictions, report, ...trained } = await steps.train({ days, until: params.until });
  const scores = { best: 'weekday', measure: { name: 'mae', better: 'lower' }, simulated: params.data.length === 0 } as const;
  const published = await hr.publish({ ...trained, ...scores }, async () => ({ incomparable: 'this pipeline compares none' }));
  return { rows, metrics: trained.metrics, best: scores.best, published, files: { predictions }, report };
});

export const predict = hr.defineWorkflow('example', 'predict', async (params: { model?: number; until?: string }) => {
  const { model, used, warnings } = await hr.findModel<Model>(params.model);
  const predictions = await steps.predict({ model, date: params.until ?? today() });
  return { rows: hr.sumRows([]), model: used, warnings, files: { predictions } };
});

export const track = hr.defineTracker(async (params: Params, asked) => steps.track({ ...asked, days: (await read(params, asked.date)).days }));
