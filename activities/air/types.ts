// All that the workflows may see of this pipeline.
export type { FileRef } from 'headrace/pipeline';
export type { Cropped } from './crop.ts';
export type { Features } from './features.ts';
export type { View } from './images/view.ts';
export type { AirModel, Fits, Inputs, ModelName } from './models/model.ts';
export type { AirParams, AirPredictParams } from './params.ts';
export type { Forecasts } from './score.ts';
export type AirSteps = typeof import('./steps.ts');
export type { FeaturesInput } from './features.ts';
export type { Joined } from './join.ts';
export type { Located, Scheduled } from './locate.ts';
export type { WeatherRequest } from './open-meteo.ts';
export type { Trained, TrainInput } from './train.ts';
