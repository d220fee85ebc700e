import type { z } from 'zod';
import type { BuiltIn, FIRST_BUILT_IN } from '../../activities/pipelines.ts';
import type { Forecaster, ItemModel, RowModel } from '../../lib/models/define.ts';
import type { Prediction } from '../../lib/models/measures.ts';
import type { Loose } from '../../lib/pipeline/define.ts';
import type { Row } from '../../lib/read/dataset.ts';
import type { RunKind } from '../../lib/runs/log.ts';
import type { RunResult } from '../../lib/runs/result.ts';
import type { Pipelines } from '../pipeline.ts';

/** A pipeline's flags, in camel case. A list may be given as its one item. */
export type Params<Name extends string, Kind extends RunKind = 'run'> = Name extends unknown
  ? DefinitionOf<Name> extends { params: Record<Kind, infer Schema extends z.ZodType> }
    ? Loose<z.input<Schema>> | (Name extends MayBeOwn ? Record<string, unknown> : never)
    : Record<string, unknown>
  : never;

/**
 * The later built-in names. A program may mean a pipeline of its own by one, without an entry in `Pipelines`, so their
 * types also allow all that those of an unlisted pipeline do.
 */
type MayBeOwn = Exclude<keyof BuiltIn, (typeof FIRST_BUILT_IN)[number] | keyof Pipelines>;

type DefinitionOf<Name extends string> = Name extends keyof Pipelines
  ? Pipelines[Name]
  : Name extends keyof BuiltIn
    ? BuiltIn[Name]['default']
    : unknown;

type ModelOf<Name extends string> = DefinitionOf<Name> extends { model: infer Model } ? Imported<Model> : unknown;

type Imported<Model> = Model extends () => Promise<{ default: infer Lazy }> ? Lazy : Model;

/** A loaded model's `predict`. That of a pipeline which is not in `Pipelines` takes rows or parameters alike. */
export type PredictOf<Name extends string> = Name extends MayBeOwn
  ? UnlistedPredict<Awaited<ReturnType<DeclaredPredict<Name>>>[number]>
  : DeclaredPredict<Name>;

type DeclaredPredict<Name extends string> = PredictWith<ModelOf<Name>, Params<Name, 'predict'>>;

type UnlistedPredict<Known = unknown> = (
  input?: object[] | Record<string, unknown>,
) => Promise<(Known & Prediction & Record<string, unknown>)[]>;

type PredictWith<Model, PredictParams> =
  Model extends RowModel<infer _Stored, infer Answer>
    ? (rows: object[]) => Promise<Answer[]>
    : Model extends ItemModel<infer _Stored, infer Item, infer Answer>
      ? (items: Item[]) => Promise<Answer[]>
      : Model extends Forecaster<infer _Stored, infer Input, infer Output>
        ? Record<never, never> extends Input
          ? (input?: Input) => Promise<Output[]>
          : (input: Input) => Promise<Output[]>
        : Model extends undefined
          ? (params?: PredictParams) => Promise<Row[]>
          : UnlistedPredict;

/** What `--json` prints, with the pipeline's own models and measures. */
export type Result<Name extends string, Kind extends RunKind = 'run'> = Kind extends 'predict'
  ? Omit<RunResult, 'metrics' | 'best'>
  : Name extends Exclude<keyof BuiltIn, MayBeOwn | keyof Pipelines>
    ? Omit<RunResult, 'metrics' | 'best'> &
        Scores<BuiltIn[Name]['scores']['models'][number], BuiltIn[Name]['scores']['measures'][number]>
    : RunResult;

interface Scores<Models extends string, Measures extends string> {
  best: Models | 'baseline';
  metrics: Record<'baseline', Record<Measures, number>> & Partial<Record<Models, Record<Measures, number>>>;
}
