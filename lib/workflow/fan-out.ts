import { executeChild, scheduleActivity } from '@temporalio/workflow';
import type { Pool, StepCall, StepItem, StepReply } from '../steps/protocol.ts';
import { activityOptions, advance, type RunState, run } from './state.ts';

export interface StepAddress {
  owner: string;
  name: string;
  pool: Pool;
}

/** A step as a workflow sees it: call it, or hand it to `fanOut`. */
export interface StepHandle<Input, Output> {
  (input: Input): Promise<Output>;
  address: StepAddress;
}

export interface FanOutOptions<Input> {
  /** Names an item in the Temporal UI and the lineage. */
  label?: (input: Input) => string;
  /** Items per activity. Default: 1 up to 500 items, then more, up to 100. */
  batch?: number;
  /** Activities in flight. Default: 64. */
  window?: number;
}

interface Plan {
  address: StepAddress;
  batches: StepItem[][];
  window: number;
}

/** An activity adds up to six events to a history. A run's own history holds all its fan-outs; a child's, only one. */
const [ACTIVITIES_IN_RUN, ACTIVITIES_PER_CHILD] = [250, 1000];
/** Temporal refuses a payload above 2 MiB, and a workflow task that schedules more than 4 MB. */
const BYTES_PER_CHILD = 500_000;
const BYTES_PER_BATCH = 40_000;
const CHILDREN_IN_FLIGHT = 2;

/** Maps a step over its inputs, and answers in their order. */
export async function fanOut<Input, Output>(
  { address }: { address: StepAddress; (input: Input): Promise<Output> },
  inputs: Input[],
  options: FanOutOptions<NoInfer<Input>> = {},
): Promise<Output[]> {
  if (inputs.length === 0) return [];
  const { label, batch = Math.min(100, Math.ceil(inputs.length / 500)), window = 64 } = options;
  const items = inputs.map((input) => ({ input, label: label?.(input) }));
  const batches = chunk(items, batch, BYTES_PER_BATCH);
  advance(address.name, { total: items.length });
  const plan = { address, batches, window };
  return (await (batches.length > ACTIVITIES_IN_RUN ? inChildren(plan) : inActivities(plan))).outputs as Output[];
}

/** The child workflow that runs one part of a large fan-out. */
export function fanOutPart(parent: RunState, plan: Plan): Promise<StepReply> {
  Object.assign(run, parent);
  advance(plan.address.name, { total: plan.batches.flat().length });
  return inActivities(plan);
}

function inActivities({ address, batches, window }: Plan): Promise<StepReply> {
  const { owner, name, pool } = address;
  return gather(name, batches, window, (items) => {
    const call: StepCall = { runId: run.runId, forced: run.force.includes(name), items };
    const summary = [name, items[0].label, items.length > 1 && `and ${items.length - 1} more`].filter(Boolean);
    return scheduleActivity(`${owner}.${name}`, [call], {
      ...activityOptions(pool),
      summary: summary.join(' ').slice(0, 120),
    });
  });
}

function inChildren({ address, batches, window }: Plan): Promise<StepReply> {
  const parts = chunk(batches, ACTIVITIES_PER_CHILD, BYTES_PER_CHILD);
  const share = Math.ceil(window / Math.min(parts.length, CHILDREN_IN_FLIGHT));
  return gather(address.name, parts, Math.min(window, CHILDREN_IN_FLIGHT), (part) =>
    executeChild<typeof fanOutPart>('fanOutPart', { args: [run, { address, batches: part, window: share }] }),
  );
}

/** Keeps `window` parts in flight, and starts no more after one has failed. */
async function gather<Part>(
  step: string,
  parts: Part[],
  window: number,
  start: (part: Part) => Promise<StepReply>,
): Promise<StepReply> {
  const replies: StepReply[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < parts.length) {
      const index = next++;
      replies[index] = await start(parts[index]).catch((error: unknown) => {
        next = parts.length;
        throw error;
      });
      advance(step, { done: replies[index].outputs.length, cached: replies[index].cached });
    }
  };
  await Promise.all(Array.from({ length: Math.min(window, parts.length) }, lane));
  return { outputs: replies.flatMap(({ outputs }) => outputs), cached: replies.reduce((n, r) => n + r.cached, 0) };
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
