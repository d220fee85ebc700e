import { ApplicationFailure, CancelledFailure, Context } from '../temporal.bundled.ts';
import { HEARTBEAT_TIMEOUT_MS } from './protocol.ts';
import { describeThrown, type Thrown } from './step-error.ts';

const MOST_PROGRESS_CHARACTERS = 500;

/** Wraps a function so that it heartbeats while it runs, and so that what no retry can mend is not retried. */
export function asActivity<Input, Output>(
  work: (input: Input, progress: (text: string) => void) => Promise<Output>,
): (input: Input) => Promise<Output> {
  return async (input) => {
    const context = Context.current();
    let latest: string | undefined;
    const pulse = setInterval(() => context.heartbeat(latest), HEARTBEAT_TIMEOUT_MS / 15);
    try {
      return await work(input, (text) => {
        latest = text.slice(0, MOST_PROGRESS_CHARACTERS);
      });
    } catch (error) {
      if (error instanceof CancelledFailure) throw error;
      if (context.cancellationSignal.aborted) throw context.cancellationSignal.reason;
      throw failureOf(describeThrown(error, process.cwd()));
    } finally {
      clearInterval(pulse);
    }
  };
}

function failureOf({ type, message, stack, permanent, nextRetryDelay, details }: Thrown): ApplicationFailure {
  const failure = ApplicationFailure.create({ type, message, nonRetryable: permanent, nextRetryDelay, details });
  return Object.assign(failure, { stack });
}
