import type { Question } from '../../activities/temperature/in-process.ts';
import type { TracePoint } from '../../activities/traces/sources/trace.ts';

/** Per pipeline: what `predict` takes, and gives. */
interface Predictors {
  /** The day after the model's own data. */
  taxi: () => Promise<{ district: string; hour: string; predicted: number; low: number; high: number }[]>;
  temperature: (question: Question) => Promise<{ time: string; predicted: number; low: number; high: number }[]>;
  /** The day after the model's own data. Without `median`, the model is an older one, and `predicted` is its median. */
  air: () => Promise<
    { date: string; predicted: number; median?: number; low: number; high: number; aqi: number; category: string }[]
  >;
  traces: (traces: TracePoint[][]) => Promise<{ class: string; probabilities: Record<string, number> }[]>;
}

export interface Model<Name extends keyof Predictors> {
  name: string;
  version: number;
  metrics: Record<string, Record<string, number>>;
  predict: Predictors[Name];
}

const LOADERS = {
  taxi: () => import('../../activities/taxi/in-process.ts'),
  temperature: () => import('../../activities/temperature/in-process.ts'),
  air: () => import('../../activities/air/in-process.ts'),
  traces: () => import('../../activities/traces/in-process.ts'),
};

/** A published model, to predict with in your own process. It needs the store, and no Temporal server. */
export async function loadModel<Name extends keyof Predictors>(
  pipeline: Name,
  options: {
    /** The line of versions. Default: the pipeline's name. */
    name?: string;
    /** Default: the current. */
    version?: number;
    /** The folder whose `temporal.config.ts` names the store. Default: the working folder. */
    folder?: string;
  } = {},
): Promise<Model<Name>> {
  if (!Object.hasOwn(LOADERS, pipeline))
    throw new Error(`loadModel takes ${Object.keys(LOADERS).join(', ')}. For vectors, use VectorIndex.`);
  const [{ openModel }, { stepCaller }] = [
    await import('../../lib/registry/open.ts'),
    await import('../../lib/steps/call.ts'),
  ];
  const { found, artifacts, settings } = await openModel<never>(pipeline, options);
  const predict = await (await LOADERS[pipeline]()).predictor(found.model, stepCaller(artifacts, settings));
  return { name: found.name, version: found.version, metrics: found.metrics, predict: predict as Predictors[Name] };
}
