// Cuts the work of the vectors workflows into tasks, and sends them to an engine's pool.
import { fanOut, lackOfTensorFlow, result } from 'headrace/workflow';
import type { Engine, Params, Partition, PredictParams, Span, Step } from '../activities/vectors/steps.ts';
import * as steps from '../activities/vectors/steps.ts';

/** From this dimension on, TensorFlow's matrix product is worth loading. */
const LARGE_DIMENSION = 256;

/** `auto` takes TensorFlow for long vectors, but only where it is set up already. */
export async function engineFor(dimension: number, { engine, requireGpu }: Params | PredictParams): Promise<Engine> {
  if (engine !== 'auto') return { name: engine, requireGpu };
  if (requireGpu) return { name: 'tensorflow', requireGpu };
  if (dimension < LARGE_DIMENSION) return { name: 'wasm', requireGpu };
  const lack = await lackOfTensorFlow(steps.prepareTensorFlow, { mayInstall: false });
  if (lack) result.warn(`The WebAssembly engine multiplies the matrices. ${lack}`);
  return { name: lack ? 'wasm' : 'tensorflow', requireGpu };
}

/** Fans out a step that multiplies matrices, on the pool of the engine that it is given. */
export function multiply<Input extends { engine: Engine }, Output>(
  step: Step<Input, Output>,
  engine: Engine,
  inputs: Omit<Input, 'engine'>[],
  label?: (input: Input) => string,
): Promise<Output[]> {
  const tasks = inputs.map((input) => ({ ...input, engine }) as Input);
  return fanOut(step.on(engine.name === 'wasm' ? 'cpu' : 'gpu'), tasks, { label });
}

export const rowsOf = (partitions: Partition[]): number => partitions.reduce((sum, { rows }) => sum + rows, 0);

export const spansOf = (total: number, size: number): Span[] =>
  Array.from({ length: Math.ceil(total / size) }, (_, at) => ({
    from: at * size,
    to: Math.min(total, (at + 1) * size),
  }));
