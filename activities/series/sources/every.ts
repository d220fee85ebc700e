// The spellings of a step that `--every` takes.
import type { StepSize } from '../grid.ts';

const WORDS: { pattern: RegExp; step: StepSize }[] = [
  { pattern: /^(min|minute)s?$/, step: { unit: 'minute', count: 1 } },
  { pattern: /^(h|hr|hour)s?$|^hourly$/, step: { unit: 'minute', count: 60 } },
  { pattern: /^(d|days?|daily)$/, step: { unit: 'day', count: 1 } },
  { pattern: /^(w|weeks?|weekly)$/, step: { unit: 'day', count: 7 } },
  { pattern: /^(mo|months?|monthly)$/, step: { unit: 'month', count: 1 } },
  { pattern: /^(q|quarters?|quarterly)$/, step: { unit: 'month', count: 3 } },
  { pattern: /^(y|years?|yearly)$/, step: { unit: 'month', count: 12 } },
];

/** Reads a step such as `15min`, `day` or `2 weeks`. */
export function parseEvery(text: string): StepSize | undefined {
  const [, times = '1', word = ''] = /^([1-9]\d{0,3})?[ -]?([a-z]+)$/.exec(text.trim().toLowerCase()) ?? [];
  const step = WORDS.find(({ pattern }) => pattern.test(word))?.step;
  if (!step) return undefined;
  const count = step.count * Number(times);
  return step.unit === 'minute' && count % 1440 === 0
    ? { unit: 'day', count: count / 1440 }
    : { unit: step.unit, count };
}
