// The workflows that belong to no one pipeline. The build adds those of each pipeline in activities/pipelines.ts.
export { absentWorkflow as default } from '../lib/workflow/entry.ts';
export { fanOutPart } from '../lib/workflow/fan-out.ts';
export { backfill, dailyForecast } from './daily-forecast.ts';
