import type { StepContext } from '../context/context.ts';
import { InputError } from '../errors.ts';
import { POOLS, type Pool } from '../pools.ts';
import { z } from '../zod.bundled.ts';

/** Where and how a step runs. */
export interface StepOptions {
  /** `io` for a step that waits on networks or disks, `cpu` for one that computes, `gpu` for TensorFlow. */
  pool: Pool;
  /** False for a step whose output may differ for the same input, such as a query. Default: true. */
  cache?: boolean;
  /** The longest that one attempt may run. Default: the config's `retries.timeoutMinutes`. */
  timeoutMinutes?: number;
  /** Attempts in all, the first included. Default: the config's `retries.attempts`. */
  attempts?: number;
  /** The memory that it needs. It waits until the machine has that much to spare, and gets a heap of that size. */
  memoryMb?: number;
}

type Body<Input, Output> = (input: Input, context: StepContext) => Output | Promise<Output>;

/** One cached unit of work. A workflow calls it as a function, or hands it to `fanOut`. */
export interface Step<Input = never, Output = unknown> {
  (input: Input): Promise<Output>;
  /** In a workflow: the same step on another pool. */
  on(pool: Pool): Step<Input, Output>;
  /** Runs its code here and now, with no cache or retries, as one step may do with another. */
  run(input: Input, context: StepContext): Promise<Output>;
  /** @internal */
  options: Partial<StepOptions>;
  /** @internal The module whose code, imports included, goes into the cache key. Default: the one in `origin`. */
  module?: string;
  /** @internal */
  cache: boolean;
  /** @internal Its stack says where the step is defined. */
  origin?: Error;
}

const optionsSchema = z.strictObject({
  pool: z.enum(POOLS),
  cache: z.boolean().optional(),
  timeoutMinutes: z.number().positive().optional(),
  attempts: z.int().min(1).optional(),
  memoryMb: z.number().positive().optional(),
});

/**
 * Declares a step. Its input and output are data of any size: JSON, typed arrays, maps, sets, dates and big integers.
 * Equal inputs must give equal outputs, unless `cache` is false.
 *
 * ```ts
 * export const countWords = step({ pool: 'cpu' }, async (file: FileRef, context) => {
 *   const text = String(await context.artifacts.loadBytes(file));
 *   if (text === '') context.warn(`${file.name} is empty.`);
 *   return text.split(/\s+/).filter(Boolean).length;
 * });
 * ```
 */
export function step<Input = void, Output = unknown>(
  options: StepOptions,
  run: Body<Input, Output>,
): Step<Input, Output>;
/** The earlier form, which takes `import.meta.url` and leaves the pool to `proxySteps`. */
export function step<Input, Output>(
  module: string,
  run: Body<Input, Output>,
  options?: { cache?: boolean },
): Step<Input, Output>;
export function step<Input, Output>(
  first: StepOptions | string,
  run: Body<Input, Output>,
  earlier: { cache?: boolean } = {},
): Step<Input, Output> {
  const options = typeof first === 'string' ? earlier : checked(first);
  const outsideWorkflow = (): never => {
    throw new TypeError(
      'Only a workflow can call a step. In another step, use step.run(input, context); in a test, headrace/testing.',
    );
  };
  return Object.assign(() => outsideWorkflow(), {
    on: outsideWorkflow,
    run: async (input: Input, context: StepContext) => run(input, context),
    options,
    module: typeof first === 'string' ? first : undefined,
    cache: options.cache ?? true,
    origin: new Error(),
  });
}

function checked(options: StepOptions): StepOptions {
  const { data, error } = optionsSchema.safeParse(options);
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(`a step's options, such as { pool: 'cpu' }, are wrong: ${[...path, message].join(': ')}.`);
}
