import type { RowModelVersion } from '../models/row-model.ts';
import type { Source } from '../store/ref.ts';
import { download } from './download.ts';
import { modelStep } from './model-steps.ts';
import { findModel } from './models.ts';
import { run } from './state.ts';
import { workflow } from './workflow.ts';

interface Params {
  data?: Source[];
  sheet?: string;
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  until?: string;
  model?: number;
}

/** The `predict` workflow of a pipeline that exports none. */
export const predictWithModel = workflow(async ({ data, sheet, dateOrder, until, model }: Params) => {
  const predict = modelStep(
    'predict',
    `pipelines/${run.pipeline}/workflow.ts exports no workflow "predict". Export one, or give pipeline.ts a model from defineModel.`,
  );
  const { model: version, scores } = await findModel<RowModelVersion>(model);
  // A daily pipeline has no `data` to predict for: it forecasts one day.
  const asked = data ? { files: await download(data), sheet, dateOrder } : { date: until ?? today() };
  await predict({ version, simulated: scores.simulated, ...asked });
});

const today = (): string => new Date().toISOString().slice(0, 10);
