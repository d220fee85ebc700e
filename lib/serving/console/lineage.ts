// Reads a run's steps, and keeps of each only what the graph needs.
import { hash } from 'node:crypto';
import { mapConcurrently } from '../../concurrently.ts';
import type { RunLog, StepRecord } from '../../runs/log.ts';
import { isRef, refsIn } from '../../store/ref.ts';

export interface Item extends Pick<StepRecord, 'step' | 'label' | 'cached' | 'attempt' | 'fanOut'> {
  /** In milliseconds since 1970. */
  from: number;
  to: number;
  /** The marks of what it was given, and of what it made. */
  takes: string[];
  gives: string[];
  /** Whether it added a file or a report to the run's result. */
  hasFiles: boolean;
}

/** A shorter value, such as `[0, 1]`, may turn up in two steps by chance. */
const FEWEST_CHARACTERS = 24;
const [DEEPEST, MOST_PARTS] = [3, 200];
const MOST_RUNS = 8;

/** A step's record never changes, so a run that is being watched costs only its new ones. */
export class Lineages {
  private readonly log: RunLog;
  private readonly runs = new Map<string, Map<string, Item | undefined>>();

  constructor(log: RunLog) {
    this.log = log;
  }

  /** In the order that they started. */
  async itemsOf(runId: string): Promise<Item[]> {
    const items = this.runs.get(runId) ?? new Map<string, Item | undefined>();
    this.runs.delete(runId);
    this.runs.set(runId, items);
    if (this.runs.size > MOST_RUNS) this.runs.delete(this.runs.keys().next().value as string);
    const keys = await this.log.stepKeysOf(runId);
    await mapConcurrently(keys, 32, async (key) => {
      if (items.has(key)) return;
      const record = await this.log.step(runId, key);
      items.set(key, record && itemOf(record));
    });
    return keys.flatMap((key) => items.get(key) ?? []).sort((a, b) => a.from - b.from || a.to - b.to);
  }
}

export function itemOf(record: StepRecord): Item {
  const { step, label, fanOut, cached, attempt, startedAt, milliseconds, input, output, artifacts } = record;
  const takes = marksOf(input);
  const gives = [...marksOf(output)].filter((mark) => !takes.has(mark));
  const from = Date.parse(startedAt);
  return {
    step,
    label,
    fanOut,
    cached,
    attempt,
    from,
    to: from + milliseconds,
    takes: [...takes],
    gives,
    hasFiles: artifacts !== undefined,
  };
}

/** What a value can be known by when it reaches another step: its artifacts, and the digests of its larger parts. */
function marksOf(value: unknown): Set<string> {
  const marks = new Set(refsIn(value).map(({ sha256 }) => sha256.slice(0, 16)));
  const visit = (part: unknown, depth: number): void => {
    if (typeof part !== 'object' || part === null || isRef(part)) return;
    const text = JSON.stringify(part);
    if (text.length < FEWEST_CHARACTERS) return;
    marks.add(hash('sha256', text).slice(0, 16));
    if (depth < DEEPEST) for (const inner of Object.values(part).slice(0, MOST_PARTS)) visit(inner, depth + 1);
  };
  visit(value, 0);
  return marks;
}
