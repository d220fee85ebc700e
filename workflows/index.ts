export { absentWorkflow as default } from '../lib/workflow/entry.ts';
export { fanOutPart } from '../lib/workflow/fan-out.ts';
export { air, airPredict, airTrack } from './air.ts';
export { backfill, dailyForecast } from './daily-forecast.ts';
export { taxi, taxiPredict, taxiTrack } from './taxi.ts';
export { temperature, temperaturePredict, temperatureTrack } from './temperature.ts';
export { traces, tracesPredict } from './traces.ts';
export { vectors } from './vectors.ts';
export { vectorsPredict } from './vectors-predict.ts';
