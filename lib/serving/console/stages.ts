// Folds a run's steps into stages, and finds which stage feeds which.
import { PULSE_INTERVAL_MS, type RunStatus, type StepFailure, type StepPulse } from '../../runs/log.ts';
import type { Item } from './lineage.ts';

export type StageState = 'done' | 'cached' | 'running' | 'retrying' | 'failed' | 'stopped';

/** The calls of one step at one point of the workflow, such as all the items of a fan-out. */
export interface Stage {
  name: string;
  state: StageState;
  items: Item[];
  /** How many items it will have, as far as that is known. */
  size: number;
  /** The items that are running now. */
  running: StepPulse[];
  failures: StepFailure[];
  /** In milliseconds since 1970. */
  from: number;
  to: number;
  /** The stages whose results it takes. */
  parents: Set<Stage>;
}

/** `isData` is false where the lineage shows only that one stage came after the other. */
export interface Edge {
  from: Stage;
  to: Stage;
  isData: boolean;
}

export interface Evidence {
  items: Item[];
  pulses: StepPulse[];
  failures: StepFailure[];
  status: RunStatus;
  now: number;
}

/** A workflow that calls steps in a loop would otherwise unroll into a long chain. */
const MOST_STAGES_OF_A_STEP = 3;
/** It allows for a slow store, and for two machines' clocks. */
const STALE_MS = 10 * PULSE_INTERVAL_MS;

export function stagesOf({ items, pulses, failures, status, now }: Evidence): { stages: Stage[]; edges: Edge[] } {
  const isRunning = status === 'running';
  const stages: Stage[] = [];
  const makers = new Map<string, Stage>();

  /** The step's latest stage, unless the call comes after something that this stage feeds. */
  function join(name: string, from: number, to: number, comesAfter: (stage: Stage) => boolean): Stage {
    const namesakes = stages.filter((stage) => stage.name === name);
    let stage = namesakes.at(-1);
    if (!stage || (namesakes.length < MOST_STAGES_OF_A_STEP && comesAfter(stage))) {
      stage = { name, state: 'done', items: [], size: 0, running: [], failures: [], from, to, parents: new Set() };
      stages.push(stage);
    }
    stage.from = Math.min(stage.from, from);
    stage.to = Math.max(stage.to, to);
    return stage;
  }

  for (const item of items) {
    const parents = [...new Set(item.takes.flatMap((mark) => makers.get(mark) ?? []))];
    const stage = join(item.step, item.from, item.to, (last) => parents.some((parent) => descendsFrom(parent, last)));
    stage.items.push(item);
    for (const parent of parents) if (parent !== stage && !descendsFrom(parent, stage)) stage.parents.add(parent);
    for (const mark of item.gives) if (!makers.has(mark)) makers.set(mark, stage);
  }

  // What an unfinished item was given is not on record, so it is placed by its time.
  const hasFed = (time: number) => (last: Stage) => stages.some((stage) => stage.parents.has(last) && stage.to <= time);
  const cutOff = new Set<Stage>();
  for (const pulse of pulses.toSorted((a, b) => (a.startedAt < b.startedAt ? -1 : 1))) {
    const [from, at] = [Date.parse(pulse.startedAt), Date.parse(pulse.at)];
    const isOnRecord = ({ step, label, to }: Item): boolean => step === pulse.step && label === pulse.label && to >= at;
    if (items.some(isOnRecord)) continue;
    const isAlive = isRunning && now - at < STALE_MS;
    const stage = join(pulse.step, from, isAlive ? Math.max(now, from) : at, hasFed(from));
    if (isAlive) stage.running.push(pulse);
    else cutOff.add(stage);
  }
  for (const failure of failures) {
    const at = Date.parse(failure.at);
    join(failure.step, at, at, hasFed(at)).failures.push(failure);
  }
  for (const stage of stages) {
    // An item that an earlier fan-out had too is on record only once, so a stage that feeds another has ended, whatever its count.
    const hasEnded = status === 'completed' || stages.some(({ parents }) => parents.has(stage));
    const known = stage.items.length + stage.running.length + waitingIn(stage).length;
    stage.size = hasEnded ? known : Math.max(known, plannedIn(stage));
    stage.state = stateOf(stage, isRunning, cutOff.has(stage));
  }
  return { stages, edges: edgesOf(stages) };
}

/** The attempts that were not a first one. */
export function retriesOf(stage: Stage): number {
  return [...stage.items, ...stage.running, ...waitingIn(stage)].reduce((sum, { attempt }) => sum + attempt - 1, 0);
}

/** The items that have failed, and are not being tried again at this moment. */
function waitingIn({ failures, running }: Stage): StepFailure[] {
  return failures.filter(({ label }) => !running.some((pulse) => pulse.label === label));
}

function plannedIn({ items }: Stage): number {
  const sizes = new Map(items.map(({ fanOut }, at) => (fanOut ? [fanOut.id, fanOut.size] : [-1 - at, 1])));
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}

function stateOf({ items, size, running, failures }: Stage, isRunning: boolean, isCutOff: boolean): StageState {
  if (failures.length > 0) return isRunning ? 'retrying' : 'failed';
  if (running.length > 0) return 'running';
  if (isCutOff) return 'stopped';
  if (items.length < size) return isRunning ? 'running' : 'stopped';
  return items.every(({ cached }) => cached) ? 'cached' : 'done';
}

function descendsFrom(
  stage: Stage,
  ancestor: Stage,
  parentsOf = (own: Stage): Iterable<Stage> => own.parents,
): boolean {
  const ancestors = new Set(parentsOf(stage));
  for (const known of ancestors) for (const parent of parentsOf(known)) ancestors.add(parent);
  return ancestors.has(ancestor);
}

/** Steps that pass only small values leave no trace in each other, so their order stands in. An edge that others imply is left out. */
function edgesOf(stages: Stage[]): Edge[] {
  const parents = new Map(stages.map((stage) => [stage, new Set(stage.parents)]));
  const parentsOf = (stage: Stage): Set<Stage> => parents.get(stage) as Set<Stage>;
  for (const [index, stage] of stages.entries()) {
    if (stage.parents.size > 0) continue;
    const earlier = stages
      .slice(0, index)
      .filter((other) => other.to <= stage.from && !descendsFrom(other, stage, parentsOf));
    for (const other of earlier) parentsOf(stage).add(other);
  }
  for (const [index, stage] of stages.entries()) {
    if (stages.some((other) => other.parents.has(stage)) || stage.items.some(({ hasFiles }) => hasFiles)) continue;
    const next = stages
      .slice(index + 1)
      .find((other) => other.from >= stage.to && !descendsFrom(stage, other, parentsOf));
    if (next) parentsOf(next).add(stage);
  }
  return stages.flatMap((to) => {
    const all = [...parentsOf(to)];
    const direct = all.filter((from) => !all.some((other) => descendsFrom(other, from, parentsOf)));
    return direct.map((from) => ({ from, to, isData: to.parents.has(from) }));
  });
}
