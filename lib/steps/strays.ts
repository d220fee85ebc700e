// Errors that escape a step's own promise, as from a timer or from a call that was not awaited.
import { AsyncLocalStorage } from 'node:async_hooks';

/** Answers whether the step was still running, and so has failed with the error. */
const running = new AsyncLocalStorage<(error: unknown) => boolean>();

/** Runs a step's code so that what escapes it rejects it, where `catchStrays` has been called. */
export function withStrays<T>(work: () => Promise<T>): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    let isRunning = true;
    const fail = (error: unknown): boolean => {
      reject(error);
      return isRunning;
    };
    running
      .run(fail, async () => work())
      .then(resolve, reject)
      .finally(() => {
        isRunning = false;
      });
  });
}

/** Keeps steps that run in this process from ending it. `late` hears of what escapes one that has ended. */
export function catchStrays(late: (error: unknown) => void): void {
  process.on('uncaughtException', function hear(error) {
    const fail = running.getStore();
    if (fail) return void (fail(error) || late(error));
    process.off('uncaughtException', hear);
    process.nextTick(() => {
      throw error;
    });
  });
}
