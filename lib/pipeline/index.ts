// `headrace/pipeline`: what a pipeline's parameters and steps are made of.
import * as types from './param-types.ts';

export { z } from 'zod';
export { numberCell, textCell } from '../csv.ts';
export { InputError } from '../errors.ts';
export { type Asked, scoreForecasts, type Tracked } from '../forecasts/tracking.ts';
export { localFile } from '../read/stored.ts';
export { readTables } from '../read/table.ts';
export { saveReport } from '../report/body.ts';
export { html, section, table } from '../report/html.ts';
export { saveSample, saveText } from '../steps/save-text.ts';
export { type StepContext, step } from '../steps/step.ts';
export { defineFormat } from '../store/format.ts';
export type { FileRef, Ref } from '../store/ref.ts';
export type { PipelineDefinition } from './pipeline.ts';

const { files, date, column, runParams, predictParams, dailyRunParams, dailyPredictParams } = types;
export const param = { files, date, column, runParams, predictParams, dailyRunParams, dailyPredictParams };
