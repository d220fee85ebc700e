export { fanOutPart } from '../lib/workflow/fan-out.ts';
export { air, airPredict } from './air.ts';
export { taxi, taxiPredict } from './taxi.ts';
export { temperature, temperaturePredict } from './temperature.ts';
export { traces, tracesPredict } from './traces.ts';
export { vectors } from './vectors.ts';
export { vectorsPredict } from './vectors-predict.ts';
