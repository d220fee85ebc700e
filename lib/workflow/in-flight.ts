import { INLINE_BYTES } from '../store/inline.ts';

// Temporal refuses a workflow task that schedules more than 4 MB, or that leaves 2,000 activities or children pending.
// One fan-out's window stays below both, but a workflow may call any number of steps at once.
const [MOST_TASKS, MOST_BYTES] = [1900, 3_000_000];
const COMMAND_BYTES = 400;

const inFlight = { tasks: 0, bytes: 0 };
const waiting: { bytes: number; admit(): void }[] = [];

/** Starts an activity or a child workflow, as soon as there is room for one with this argument. */
export function whenThereIsRoom<T>(argument: unknown, start: () => Promise<T>): Promise<T> {
  const text = JSON.stringify(argument);
  const bytes = COMMAND_BYTES + (text.length > INLINE_BYTES ? 0 : Math.min(INLINE_BYTES, utf8Bytes(text)));
  const begin = (): Promise<T> => {
    const task = start();
    const leave = (): void => {
      count(-1, bytes);
      while (waiting.length > 0 && hasRoom(waiting[0].bytes)) waiting.shift()?.admit();
    };
    task.then(leave, leave);
    return task;
  };
  if (waiting.length === 0 && hasRoom(bytes)) {
    count(1, bytes);
    return begin();
  }
  return new Promise<void>((resolve) => {
    const admit = (): void => {
      count(1, bytes);
      resolve();
    };
    waiting.push({ bytes, admit });
  }).then(begin);
}

const hasRoom = (bytes: number): boolean => inFlight.tasks < MOST_TASKS && inFlight.bytes + bytes <= MOST_BYTES;

function count(change: 1 | -1, bytes: number): void {
  inFlight.tasks += change;
  inFlight.bytes += change * bytes;
}

/** An upper bound. */
const utf8Bytes = (text: string): number => text.length + 2 * text.replace(/[ -~]+/g, '').length;
