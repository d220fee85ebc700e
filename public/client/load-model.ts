import type { Metrics } from '../../lib/runs/result.ts';
import type { PredictOf } from './pipelines.ts';

/** A published version, loaded into your own process. */
export interface Model<Name extends string = string> {
  /** The line of versions. */
  name: string;
  /** With `follow`, this and `metrics` change when a prediction finds that another version is current. */
  version: number;
  /** Its scores on the test rows, by model and then by measure. */
  metrics: Metrics;
  /** A model of rows takes an array, and answers for each. A forecaster takes the parameters of its `predict` command. */
  predict: PredictOf<Name>;
}

/** The options of `loadModel`. */
export interface LoadOptions {
  /** The line of versions. Default: the pipeline's name. */
  name?: string;
  /** Default: the current. */
  version?: number;
  /** The project's folder: where its config and its pipelines are, and what paths count from. Default: the working folder. */
  folder?: string;
  /** Moves to whichever version is current, with no restart. While a new one cannot be loaded, or needs newer code, the old one answers. Default: false. */
  follow?: boolean;
  /** Hears what a prediction warns of, and why `follow` could not move. Default: `process.emitWarning`, for the first 100 different ones. */
  onWarning?(warning: string): void;
}

/**
 * Loads a published model of any pipeline, to predict with in your own process. It needs the store, and no Temporal server.
 *
 * ```ts
 * const model = await loadModel('houses', { follow: true });
 * const [{ predicted }] = await model.predict([{ rooms: 3, district: 'North' }]);
 * ```
 */
export async function loadModel<Name extends string>(pipeline: Name, options: LoadOptions = {}): Promise<Model<Name>> {
  const [{ load }, { loadSettings }] = await Promise.all([import('./model.ts'), import('../../lib/config/load.ts')]);
  return (await load(pipeline, options, await loadSettings(options.folder))) as Model<Name>;
}
