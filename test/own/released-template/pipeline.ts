import { type PipelineDefinition, param, z } from 'headrace/pipeline';

const data = param.files('tables with a date and a value (default: simulated ones)');
const run = z.object({ data, until: param.dailyRunParams.until, ...param.runParams });
const predict = z.object({ ...param.dailyPredictParams, ...param.predictParams });

export type Params = z.output<typeof run>;
export default { summary: 'a daily value, by weekday', params: { run, predict }, daily: true } satisfies PipelineDefinition;
