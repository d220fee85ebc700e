import { Refusal } from './refusal.ts';

/** Gives up on work that takes too long, such as a read from a store that has stopped answering. */
export function within<T>(milliseconds: number, work: Promise<T>, complaint: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Refusal(503, complaint)), milliseconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Waits for work to end, but no longer than this. How it ends is not the caller's concern. */
export function waitAtMost(milliseconds: number, work: Promise<unknown>): Promise<unknown> {
  return within(milliseconds, work, '').catch(() => {});
}
