// `headrace/pipeline`: what a pipeline's parameters and steps are made of.

export { z } from 'zod';
export { clockChangeHours, holidaysIn } from '../lib/calendar.ts';
export type { Settings } from '../lib/config/schema.ts';
export type { StepContext } from '../lib/context/context.ts';
export { saveSample, saveText } from '../lib/context/save-text.ts';
export { numberCell, round4, textCell } from '../lib/csv.ts';
export { type ApiContext, askApi } from '../lib/download/api.ts';
export { downloadHttp } from '../lib/download/http.ts';
export { recall } from '../lib/download/memory.ts';
export { type Downloadable, type ServiceFile, serviceUrl } from '../lib/download/service.ts';
export { InputError, messageOf } from '../lib/errors.ts';
export { type Asked, scoreForecasts, type Tracked } from '../lib/forecasts/tracking.ts';
export { type Box, distanceKm, type Point, toPoint } from '../lib/geo.ts';
export * as param from '../lib/pipeline/param-types.ts';
export type { Pipeline, PipelineDefinition } from '../lib/pipeline/pipeline.ts';
export { step } from '../lib/pipeline/step.ts';
export { localFile } from '../lib/read/stored.ts';
export { readTables } from '../lib/read/table.ts';
export type { Comparison } from '../lib/registry/gate.ts';
export { openModel } from '../lib/registry/open.ts';
export type { Candidate } from '../lib/registry/registry.ts';
export { saveReport } from '../lib/report/body.ts';
export { html, section, table } from '../lib/report/html.ts';
export { AFTER_CUTOFF, type Metrics, type RowCounts, sumRows } from '../lib/runs/result.ts';
export type { StepCaller } from '../lib/steps/call.ts';
export type { Artifacts } from '../lib/store/artifacts.ts';
export { sha256 } from '../lib/store/digest.ts';
export { defineFormat } from '../lib/store/format.ts';
export type { FileRef, Ref, Source } from '../lib/store/ref.ts';
export {
  dayOf,
  dayOfWeek,
  dayOfYear,
  formatDay,
  formatHour,
  HOUR_MS,
  hourOfDay,
  isTimeZone,
  monthOf,
  parseDay,
  type Span,
  todayInUtc,
  WEEK_HOURS,
  yearOf,
} from '../lib/time.ts';
export { instantIn, instantsIn, instantsInStandardTime, type Shift, wallClockIn } from '../lib/time-zone.ts';
