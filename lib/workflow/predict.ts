import type { RowModelVersion } from '../models/row-model.ts';
import type { Source } from '../store/ref.ts';
import { parseDay } from '../time.ts';
import { download } from './download.ts';
import { modelStep } from './model-steps.ts';
import { findModel } from './models.ts';
import { result } from './result.ts';
import { run } from './state.ts';
import { workflow } from './workflow.ts';

interface Params {
  data?: Source[];
  sheet?: string;
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  until?: string;
  model?: number;
}

const STALE_DAYS = 31;

/** The `predict` workflow of a pipeline that exports none. */
export const predictWithModel = workflow(async ({ data, sheet, dateOrder, until, model }: Params) => {
  const predict = modelStep(
    'predict',
    `pipelines/${run.pipeline}/workflow.ts exports no workflow "predict". Export one, or give pipeline.ts a model from defineModel.`,
  );
  const { model: version, scores } = await findModel<RowModelVersion>(model);
  const { simulated } = scores;
  if (data) return predict({ version, simulated, files: await download(data), sheet, dateOrder });

  // A daily pipeline has no `data` to predict for: it forecasts one day.
  const date = until ?? today();
  const end = scores.data?.to.slice(0, 10);
  if (end && parseDay(date) - parseDay(end) > STALE_DAYS)
    result.warn(`The model's data ends on ${end}, long before ${date}. Train it again on newer data.`);
  return predict({ version, simulated, date });
});

const today = (): string => new Date().toISOString().slice(0, 10);
