import { ApplicationFailure, Context } from '@temporalio/activity';
import { HEARTBEAT_TIMEOUT_MS } from './protocol.ts';

const NOT_RETRIED = ['InputError', 'PermanentError', 'LostArtifact'];

/** Wraps a function so that it heartbeats while it runs, and so that bad input is not retried. */
export function asActivity<Input, Output>(
  work: (input: Input, progress: (text: string) => void) => Promise<Output>,
): (input: Input) => Promise<Output> {
  return async (input) => {
    const context = Context.current();
    let latest: string | undefined;
    const pulse = setInterval(() => context.heartbeat(latest), HEARTBEAT_TIMEOUT_MS / 15);
    try {
      return await work(input, (text) => {
        latest = text;
      });
    } catch (error) {
      // By name, since an error from a child process has lost its class.
      if (error instanceof Error && NOT_RETRIED.includes(error.name)) {
        throw ApplicationFailure.nonRetryable(error.message, error.name);
      }
      throw error;
    } finally {
      clearInterval(pulse);
    }
  };
}
