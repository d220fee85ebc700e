// `headrace/pipeline`: what a pipeline's parameters and steps are made of.

export type { Settings } from '../lib/config/schema.ts';
export type { StepContext } from '../lib/context/context.ts';
export { type Cell, saveCsv, saveSample, saveText } from '../lib/context/save-text.ts';
export { numberCell, round4, textCell } from '../lib/csv.ts';
export type { Downloadable, ServiceFile } from '../lib/download/service.ts';
export { InputError, messageOf } from '../lib/errors.ts';
export { type Asked, scoreForecasts, type Tracked } from '../lib/forecasts/tracking.ts';
export { type Box, distanceKm, type Point, toPoint } from '../lib/geo.ts';
export {
  defineForecaster,
  defineModel,
  type ForecastContext,
  type Forecaster,
  type ItemModel,
  type RowModel,
} from '../lib/models/define.ts';
export type { LoadContext, RowModelDefinition } from '../lib/models/definition.ts';
export type { Evaluation, EvaluationInput } from '../lib/models/evaluate.ts';
export { type Measure, measures, type Prediction } from '../lib/models/measures.ts';
export type { Saved } from '../lib/models/row-model.ts';
export { definePipeline, type ForecastInput, type ParamsOf, type PipelineOptions } from '../lib/pipeline/define.ts';
/** Parameters of common kinds, such as files, dates and columns, with their checks and their help text. */
export * as param from '../lib/pipeline/param-types.ts';
export type { PipelineDefinition } from '../lib/pipeline/pipeline.ts';
export type { Step, StepOptions } from '../lib/pipeline/step.ts';
export { step } from '../lib/pipeline/step.ts';
export { DATASET, type Dataset, type DatasetColumn, findDatasetColumn, type Row, rowsOf } from '../lib/read/dataset.ts';
export { readDataset } from '../lib/read/read-dataset.ts';
export { localFile } from '../lib/read/stored.ts';
export { readTables } from '../lib/read/table.ts';
export type { Comparison } from '../lib/registry/gate.ts';
export { openModel } from '../lib/registry/open.ts';
export type { Candidate } from '../lib/registry/registry.ts';
export { saveReport } from '../lib/report/body.ts';
export { html, section, table } from '../lib/report/html.ts';
export type { ResultWriter } from '../lib/runs/handed.ts';
export { AFTER_CUTOFF, type Metrics, type RowCounts, sumRows } from '../lib/runs/result.ts';
export type { Artifacts } from '../lib/store/artifacts.ts';
export { defineFormat, type Format } from '../lib/store/format.ts';
export type { FileRef, Ref, Source } from '../lib/store/ref.ts';
export { formatDay, formatHour, parseDay, type Span } from '../lib/time.ts';
/** Zod, for parameter schemas. */
export { z } from '../lib/zod.bundled.ts';
/** Days and hours as whole numbers since 1970, time zones and public holidays. */
export * as calendar from './groups/calendar.ts';
/** Requests to a public service, from a step that is not cached. The config's `downloads` settings apply to them. */
export * as services from './groups/services.ts';

/**
 * A project's own pipelines, by name. One that is added here has typed parameters in `connect` and a typed `predict` in
 * `loadModel`.
 *
 * ```ts
 * declare module 'headrace/pipeline' {
 *   interface Pipelines {
 *     houses: typeof pipeline;
 *   }
 * }
 * ```
 */
// biome-ignore lint/suspicious/noEmptyInterface: projects add to it.
export interface Pipelines {}
export { datasetOf } from '../lib/read/dataset-of.ts';
