import type { FileRef } from '../store/ref.ts';
import { z } from '../zod.bundled.ts';
import * as param from './param-types.ts';
import type { ModelSource, PipelineDefinition } from './pipeline.ts';

const tableParams = {
  data: param.files('the tables to predict for'),
  sheet: param.sheet,
  dateOrder: param.dateOrder,
};

type Shape = z.ZodRawShape;
/** The kit's parameters, and the pipeline's own, which take precedence. */
type Joined<Kit extends Shape, Own extends Shape> = z.ZodObject<Omit<Kit, keyof Own> & Own>;
type ForDaily<Daily, Yes, No> = [Daily] extends [true] ? Yes : No;
type Nothing = Record<never, never>;

/** The argument of `definePipeline`. */
export interface PipelineOptions<Run extends Shape, Predict extends Shape, Model, Daily>
  extends Pick<PipelineDefinition, 'summary' | 'example' | 'cannotBeScheduled' | 'renamedSteps' | 'copies'> {
  /** The parameters of `run`, from which its flags and `--help` come. The kit adds `name`, `seed`, `approve` and `force`. */
  params?: z.ZodObject<Run>;
  /** Those of a `predict` workflow that the pipeline writes itself. The kit adds `name`, `model` and `force`. */
  predictParams?: z.ZodObject<Predict>;
  /**
   * From `defineModel` or `defineForecaster`. A model that only `loadModel` uses may be named lazily, as
   * `() => import('./model.ts')`, which keeps `--help` quick.
   */
  model?: Model;
  /** Whether it can be scheduled. It then also takes `until` and `refit`, and its workflows include `track`. */
  daily?: Daily;
}

/** What `definePipeline` gives, and `pipeline.ts` exports by default. */
export interface DefinedPipeline<Run extends Shape, Predict extends Shape, Model>
  extends Omit<PipelineDefinition, 'model'> {
  params: { run: z.ZodObject<Run>; predict: z.ZodObject<Predict> };
  model: Model;
}

/**
 * Declares a pipeline's parameters and its model.
 *
 * ```ts
 * const pipeline = definePipeline({
 *   summary: 'house prices',
 *   params: z.object({ data: param.files('tables of sales'), trees: z.int().default(500) }),
 *   model,
 * });
 * export default pipeline;
 * export type Params = ParamsOf<typeof pipeline>;
 * ```
 */
export function definePipeline<
  Run extends Shape = Nothing,
  Daily extends boolean = false,
  Predict extends Shape = ForDaily<Daily, Nothing, typeof tableParams>,
  Model extends ModelSource | undefined = undefined,
>(
  options: PipelineOptions<Run, Predict, Model, Daily>,
): DefinedPipeline<
  Joined<typeof param.runParams & ForDaily<Daily, typeof param.dailyRunParams, Nothing>, Run>['shape'],
  Joined<typeof param.predictParams & ForDaily<Daily, typeof param.dailyPredictParams, Nothing>, Predict>['shape'],
  Model
> {
  const { params, predictParams, ...rest } = options;
  const { daily } = options;
  const run = withKit(params, { ...(daily && param.dailyRunParams), ...param.runParams });
  const predict = withKit(predictParams ?? z.object(daily ? {} : tableParams), {
    ...(daily && param.dailyPredictParams),
    ...param.predictParams,
  });
  return { ...rest, params: { run, predict } } as never;
}

function withKit(own: z.ZodObject = z.object({}), kit: Shape): z.ZodObject {
  if (!own.shape) throw new TypeError("A pipeline's params and predictParams must each be a z.object.");
  return own.safeExtend(Object.fromEntries(Object.entries(kit).filter(([key]) => !(key in own.shape))) as never);
}

/** The parameters that a pipeline's `run` workflow receives, or with `'predict'` its `predict` workflow. */
export type ParamsOf<
  Defined extends Pick<PipelineDefinition, 'params'>,
  Kind extends 'run' | 'predict' = 'run',
> = z.output<Defined['params'][Kind]>;

/** Parameters as a program may give them: a list may be its one item, and a file is a path, a URL or a ref. */
export type Loose<T> = {
  [Key in keyof T]: NonNullable<T[Key]> extends (infer Item)[] ? FileAsText<Item> | FileAsText<Item>[] : T[Key];
};
type FileAsText<Item> = unknown extends Item ? string | FileRef : Item;

/** What a program may give a daily forecaster's `predict`, from the pipeline's `predictParams`. */
export type ForecastInput<PredictParams extends z.ZodObject> = Loose<z.input<PredictParams>> & { until?: string };
