import type { Ensemble, Ridge } from 'headrace/ml';
import { defineFormat, type Ref } from 'headrace/pipeline';
import type { Cleaned } from '../clean.ts';
import type { View } from '../images/view.ts';
import type { Units } from '../params.ts';
import type { Variable, WeatherRows } from '../sources/series.ts';
import type { MeanModel } from './mean.ts';
import type { ImageNetwork } from './network.ts';
import type { Tabular } from './tabular.ts';

/** The models, simplest first. The simpler one wins a tie. */
export const MODELS = ['baseline', 'line', 'tabular', 'forest', 'cnn', 'combined'] as const;

export type ModelName = (typeof MODELS)[number];

export const seesImages = (name: ModelName): boolean => MODELS.indexOf(name) > MODELS.indexOf('tabular');

/** One model's fit. `combined` has both a tabular part and a network. */
export interface Fit {
  line?: Ridge;
  tabular?: Tabular;
  /** Forecasts the mean, beside `tabular`, which forecasts the median. */
  mean?: MeanModel;
  forest?: Ensemble;
  network?: ImageNetwork;
  /** What an image model's mean is multiplied by. Default: 1. */
  meanFactor?: number;
}

export const FIT = defineFormat<Fit>('air-fit', 2, { 1: (medianOnly) => medianOnly });

export type Fits = Partial<Record<ModelName, Ref<Fit>>>;

/** A forecast looks back a month, so the model keeps its readings for newer ones to add to. */
export interface Inputs {
  cleaned: Cleaned[];
  weather: Ref<WeatherRows[]>[];
}

/** What the registry keeps. */
export interface AirModel {
  /** Version 1 forecasts the median, and version 2 the mean. */
  formatVersion: 1 | 2;
  inputs: Inputs;
  /** The sites' names, in lower case. */
  sites: string[];
  /** What `--units` said in training, which newer readings follow. */
  units?: Units;
  view: View;
  cutoffHour: number;
  variables: Variable[];
  best: ModelName;
  /** The best model's fit, and that of `tabular` to fall back on. */
  fits: Fits;
  /** Per model: the 10% and 90% quantiles of its median's error in the log change, on the validation folds. */
  errors: Partial<Record<ModelName, [low: number, high: number]>>;
  /** The first day that it was not trained to forecast. */
  trainedTo: number;
}
