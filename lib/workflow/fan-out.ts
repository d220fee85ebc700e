import { executeChild, scheduleActivity } from '@temporalio/workflow';
import { messageOf, PermanentError } from '../errors.ts';
import type { Pool } from '../pools.ts';
import { describeStep } from '../runs/failure.ts';
import { type Handed, mergeInto, unlessEmpty } from '../runs/handed.ts';
import type { FanOutMark } from '../runs/log.ts';
import type { StepAddress, StepCall, StepItem, StepReply } from '../steps/protocol.ts';
import { derivedKey } from '../steps/protocol.ts';
import { type Conversion, decode, describeConversion, encode } from '../store/tagged.ts';
import { asFailure } from './errors.ts';
import { whenThereIsRoom } from './in-flight.ts';
import { takeFromSteps } from './result.ts';
import { activityOptions, advance, type RunState, run, warnings } from './state.ts';

/** A step as a workflow sees it: call it, or hand it to `fanOut`. */
export interface StepHandle<Input, Output> {
  (input: Input): Promise<Output>;
  /** The same step on another pool. */
  on(pool: Pool): StepHandle<Input, Output>;
  address: StepAddress;
}

/** The options of `fanOut`. */
export interface FanOutOptions<Input> {
  /** Names an item in the Temporal UI and the lineage. */
  label?: (input: Input) => string;
  /** Items per activity. Default: 1 up to 500 items, then more, up to 100. */
  batch?: number;
  /** Activities in flight. Default: 64. */
  window?: number;
  /** Keeps what the steps hand over, such as warnings and row counts, out of the run's result. Default: false. */
  quiet?: boolean;
}

interface Plan {
  address: StepAddress;
  batches: StepItem[][];
  window: number;
  /** The index of its first item, where the fan-out has several. */
  first?: number;
  mark?: FanOutMark;
}

/** An activity adds up to six events to a history. A run's own history holds all its fan-outs; a child's, only one. */
const [ACTIVITIES_IN_RUN, ACTIVITIES_PER_CHILD] = [250, 1000];
/** Large inputs are spread over more activities and children. */
const BYTES_PER_CHILD = 500_000;
const BYTES_PER_BATCH = 40_000;
const CHILDREN_IN_FLIGHT = 2;

const underWay = new Set<Plan>();
let fanOuts = 0;

export const unfinishedSteps = (): string[] => [...underWay].map(({ address }) => address.name);

/**
 * Runs a step once for each input, side by side, and answers in their order. Each item is cached on its own.
 *
 * ```ts
 * const fits = await fanOut(train, folds, { label: ({ fold }) => `fold ${fold + 1}` });
 * ```
 */
export async function fanOut<Input, Output>(
  step: { (input: Input): Promise<Output>; on(pool: Pool): unknown },
  inputs: Input[],
  options: FanOutOptions<NoInfer<Input>> = {},
): Promise<Output[]> {
  const { address } = step as Partial<StepHandle<Input, Output>>;
  if (!address) throw new TypeError("fanOut takes a step that the pipeline's steps.ts exports.");
  if (inputs.length === 0) return [];
  const { label, batch = Math.min(100, Math.ceil(inputs.length / 500)), window = 64 } = options;
  const items = inputs.map((input) => itemOf(address.name, input, label?.(input)));
  const batches = chunk(items, batch, BYTES_PER_BATCH);
  advance(address.name, { total: items.length });
  const plan: Plan = { address, batches, window };
  if (items.length > 1) {
    plan.first = 0;
    plan.mark = { id: fanOuts++, size: new Set(items.map(({ input }) => JSON.stringify(input))).size };
  }
  underWay.add(plan);
  let reply: StepReply;
  try {
    reply = await (batches.length > ACTIVITIES_IN_RUN ? inChildren(plan) : inActivities(plan));
  } finally {
    underWay.delete(plan);
  }
  for (const warning of reply.warnings ?? []) warnings.add(warning);
  if (!options.quiet) takeFromSteps(reply.handed);
  return reply.outputs.map(decode<Output>);
}

function itemOf(step: string, input: unknown, label: string | undefined): StepItem {
  const converted = (...conversion: Conversion): void => void warnings.add(describeConversion(step, ...conversion));
  try {
    return { input: input === undefined ? undefined : encode(input, { root: 'input', converted }), label };
  } catch (error) {
    throw new PermanentError(`${describeStep(step, label)} cannot be called: ${messageOf(error)}`);
  }
}

/** The child workflow that runs one part of a large fan-out. */
export function fanOutPart(parent: RunState, plan: Plan): Promise<StepReply> {
  Object.assign(run, parent);
  advance(plan.address.name, { total: plan.batches.flat().length });
  return inActivities(plan).catch((error: unknown) => {
    throw asFailure(error);
  });
}

function inActivities({ address, batches, window, first, mark }: Plan): Promise<StepReply> {
  const { owner, name } = address;
  const type = `${owner}.${address.derived ? derivedKey(name) : name}`;
  const firsts = firstIndexes(batches, first);
  const code = owner === run.pipeline ? run.code : undefined;
  return gather(name, batches, window, (items, index) => {
    const call: StepCall = {
      runId: run.runId,
      forced: run.force.includes(name),
      items,
      first: firsts[index],
      fanOut: mark,
      code,
    };
    const item = [items[0].label, items.length > 1 && `and ${items.length - 1} more`].filter(Boolean).join(' ');
    const options = { ...activityOptions(address), summary: `${name} ${item}`.trim().slice(0, 120) };
    const activity = whenThereIsRoom(call, () => scheduleActivity<StepReply>(type, [call], options));
    // An attempt that has timed out says nothing of its item.
    if (items[0].label) activity.catch((error: object) => Object.assign(error, { item }));
    return activity;
  });
}

function inChildren({ address, batches, window, first, mark }: Plan): Promise<StepReply> {
  const parts = chunk(batches, ACTIVITIES_PER_CHILD, BYTES_PER_CHILD);
  const share = Math.ceil(window / Math.min(parts.length, CHILDREN_IN_FLIGHT));
  const firsts = firstIndexes(
    parts.map((part) => part.flat()),
    first,
  );
  return gather(address.name, parts, Math.min(window, CHILDREN_IN_FLIGHT), (part, index) => {
    const plan = { address, batches: part, window: share, first: firsts[index], mark };
    return whenThereIsRoom(plan, () => executeChild<typeof fanOutPart>('fanOutPart', { args: [run, plan] }));
  });
}

/** Where each group starts, counted from `first`. */
function firstIndexes(groups: StepItem[][], first: number | undefined): number[] {
  if (first === undefined) return [];
  const firsts = [first];
  for (const { length } of groups) firsts.push(firsts[firsts.length - 1] + length);
  return firsts;
}

/** Keeps `window` parts in flight, and starts no more after one has failed. */
async function gather<Part>(
  step: string,
  parts: Part[],
  window: number,
  start: (part: Part, index: number) => Promise<StepReply>,
): Promise<StepReply> {
  const replies: StepReply[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < parts.length) {
      const index = next++;
      replies[index] = await start(parts[index], index).catch((error: unknown) => {
        next = parts.length;
        throw error;
      });
      advance(step, { done: replies[index].outputs.length, cached: replies[index].cached });
    }
  };
  await Promise.all(Array.from({ length: Math.min(window, parts.length) }, lane));
  return {
    outputs: replies.flatMap((reply) => reply.outputs),
    cached: replies.reduce((sum, reply) => sum + reply.cached, 0),
    warnings: [...new Set(replies.flatMap((reply) => reply.warnings ?? []))],
    handed: unlessEmpty(replies.reduce<Handed>((all, reply) => mergeInto(all, reply.handed), {})),
  };
}

/** Cuts items that are too small for a step each into groups. */
export function inGroups<T>(items: T[], size: number): T[][] {
  return chunk(items, size, Number.POSITIVE_INFINITY);
}

function chunk<T>(values: T[], most: number, mostBytes: number): T[][] {
  const chunks: T[][] = [];
  let bytes = 0;
  for (const value of values) {
    const size = JSON.stringify(value).length;
    if (chunks.length === 0 || chunks[chunks.length - 1].length >= most || bytes + size > mostBytes) {
      chunks.push([]);
      bytes = 0;
    }
    chunks[chunks.length - 1].push(value);
    bytes += size;
  }
  return chunks;
}
