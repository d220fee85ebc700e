import type { z } from 'zod';
import type { StepContext } from '../context/context.ts';
import { refsIn } from '../store/ref.ts';
import type { LoadContext, MaybePromise, RowModelDefinition } from './definition.ts';
import { type Evaluation, type EvaluationInput, evaluateModels } from './evaluate.ts';
import type { Prediction } from './measures.ts';
import type { Saved } from './row-model.ts';

/** A model that answers for each row of a table, as `defineModel` gives it. */
export interface RowModel<Stored = unknown, Answer extends Prediction = Prediction>
  extends RowModelDefinition<Stored, Answer> {
  kind: 'rows';
  pool: 'cpu' | 'gpu';
  /** Stores a fitted model. Pass on what it gives, to `evaluate` or as the result of `refit`. */
  save(stored: Stored, context: Pick<StepContext, 'artifacts'>): Promise<Saved<Stored>>;
  /** Reads a fitted model back. */
  open(saved: Saved<Stored>, context: Pick<StepContext, 'artifacts'>): Promise<Stored>;
  /** Scores fitted models on the test rows, adds their predictions to the result, and makes the candidate to publish. */
  evaluate(input: EvaluationInput<Stored>, context: StepContext): Promise<Evaluation<Stored, Answer>>;
}

/** The argument of `defineModel`, for a model whose inputs are not rows of a table, such as traces or vectors. */
export interface ItemModelDefinition<Stored, Item, Answer> {
  /** One item. A program's items are checked against it. */
  input: z.ZodType<Item, Item>;
  /** Makes the function that predicts. `stored` is the `model` of the candidate that was published. */
  load(stored: Stored, context: LoadContext): MaybePromise<(items: Item[]) => MaybePromise<Answer[]>>;
  /**
   * For `serve`: an item that this version can answer, and a schema for its requests' items, where that is narrower than
   * `input`. Default: `input`, and an example made from it.
   */
  describeInput?(stored: Stored, context: LoadContext): MaybePromise<{ example?: Item; schema?: z.ZodType }>;
}

/** A model that answers for each item of its own kind, as `defineModel` gives it. */
export interface ItemModel<Stored, Item, Answer> extends ItemModelDefinition<Stored, Item, Answer> {
  kind: 'items';
}

/**
 * Declares a model that answers for each row of a table. Name it in `definePipeline`, and the kit derives the `predict`
 * command, `loadModel`, the gate's comparison and the daily score from its `load`.
 *
 * ```ts
 * export const model = defineModel({
 *   format: defineFormat<{ pricePerRoom: number }>('house-prices', 1),
 *   measure: measures.rmse,
 *   load: ({ pricePerRoom }) => (rows) => rows.map((row) => ({ predicted: pricePerRoom * Number(row.rooms) })),
 * });
 * ```
 */
export function defineModel<Stored, Answer extends Prediction = Prediction>(
  definition: RowModelDefinition<Stored, Answer>,
): RowModel<Stored, Answer>;
/** With `input`, the model takes items of its own kind. It serves `loadModel`, and the pipeline writes its own `predict` and comparison. */
export function defineModel<Stored, Item, Answer>(
  definition: ItemModelDefinition<Stored, Item, Answer>,
): ItemModel<Stored, Item, Answer>;
export function defineModel(
  definition: RowModelDefinition<unknown> | ItemModelDefinition<unknown, unknown, unknown>,
): AnyModel {
  if ('input' in definition) return { ...definition, kind: 'items' };
  const { format, pool = 'cpu' } = definition;
  return {
    ...definition,
    kind: 'rows',
    pool,
    save: async (stored, { artifacts }) => ({ value: await artifacts.save(format, stored), needs: refsIn(stored) }),
    open: (saved, { artifacts }) => artifacts.load(format, saved.value),
    evaluate: (input, context) => evaluateModels(definition, input, context),
  };
}

/** What a forecaster's `load` may use. */
export interface ForecastContext<Input, Output> extends LoadContext {
  /** Runs a step's code in this process. */
  call<StepInput, StepOutput>(
    step: { run(input: StepInput, context: StepContext): Promise<StepOutput> },
    input: StepInput,
  ): Promise<StepOutput>;
  /** Runs the pipeline's `predict` workflow in this process, and answers with the rows of its predictions. */
  forecast(params?: Input): Promise<Output[]>;
}

/** A model that forecasts from its own history and from newer data, as `defineForecaster` gives it. */
export interface Forecaster<Stored, Input, Output> {
  kind: 'forecaster';
  /** Makes the function that forecasts. Default: one that calls `context.forecast`. */
  load?(
    stored: Stored,
    context: ForecastContext<Input, Output>,
  ): MaybePromise<(input: Input) => MaybePromise<Output[]>>;
  /** For `serve`: inputs that this version can answer. Default: an example made from the parameters that are needed. */
  describeInput?(stored: Stored, context: LoadContext): MaybePromise<{ example?: object }>;
}

/**
 * Declares a model whose one way to predict is the pipeline's own `predict` workflow. `loadModel` runs that workflow in the
 * caller's process, with no Temporal server: `Input` is its parameters, and `Output` a row of its `predictions` file. A
 * pipeline that names no model is taken for such a one, without the types.
 *
 * ```ts
 * export const model = defineForecaster<Stored, { data?: string }, { date: string; predicted: number }>();
 * ```
 */
export function defineForecaster<Stored, Input, Output>(
  definition: Pick<Forecaster<Stored, Input, Output>, 'load' | 'describeInput'> = {},
): Forecaster<Stored, Input, Output> {
  return { ...definition, kind: 'forecaster' };
}

// biome-ignore lint/suspicious/noExplicitAny: a model both takes and gives its types, so `unknown` would fit none.
export type AnyModel = RowModel<any, any> | ItemModel<any, any, any> | Forecaster<any, any, any>;
