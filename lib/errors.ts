/** A failure that another attempt cannot mend. The run ends at once, with exit code 1. */
export class PermanentError extends Error {
  override name = 'PermanentError';
}

/** Bad usage or bad input. It is never retried, and the command ends with exit code 2. */
export class InputError extends PermanentError {
  override name = 'InputError';

  constructor(cause: string, where?: { file: string; line?: number }) {
    super(where ? `${where.file}${where.line === undefined ? '' : `, line ${where.line}`}: ${cause}` : cause);
  }
}

/** An artifact is missing or corrupt. Going through the run again rebuilds it, where a step made it. */
export class LostArtifact extends PermanentError {
  override name = 'LostArtifact';
}

/** TensorFlow can be neither loaded nor set up on this worker. A workflow may go on without it. */
export class TensorFlowUnavailable extends PermanentError {
  override name = 'TensorFlowUnavailable';
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Whether a system call failed with one of these codes, such as `ENOENT`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && codes.includes((error as NodeJS.ErrnoException).code ?? '');
}
