import { InputError } from '../errors.ts';

/** A CDN in front of a bucket answers 403 for a key that does not exist. */
export const ABSENT = [403, 404];
const LONGEST_WAIT_MS = 3_600_000;

interface About {
  shown: string;
  /** What the answer's body says. */
  reason: string;
  /** What it means when there is no such file. */
  whenAbsent?: string;
}

/** Bad input, or else a passing fault for Temporal to retry, after as long as the server asks. */
export async function refusal(
  { status, statusText, headers }: Response,
  { shown, reason, whenAbsent }: About,
): Promise<Error> {
  const answered = `${shown} answered ${status} ${statusText}`.trim();
  const addsNothing = `${status} ${statusText}`.toLowerCase().includes(reason.toLowerCase());
  const message = addsNothing ? answered : `${answered}: "${reason}"`;
  if (status === 408 || status === 429 || status >= 500) {
    const wait = waitIn(headers.get('retry-after')) ?? (status === 429 ? untilReset(headers) : undefined);
    // Loaded on first need, since every command and compute process loads this file.
    const { ApplicationFailure } = await import('@temporalio/common');
    return ApplicationFailure.create({ message, nextRetryDelay: wait });
  }
  return new InputError(whenAbsent && ABSENT.includes(status) ? `${whenAbsent} (${message}).` : `${message}.`);
}

/** Milliseconds until a rate limit's next period. OpenAQ gives the seconds left, and others the Unix time. */
export function untilReset(headers: Headers): number | undefined {
  const reset = Number(headers.get('x-ratelimit-reset'));
  const seconds = reset > 1e9 ? reset - Date.now() / 1000 : reset;
  // The seconds are rounded, so one more is waited.
  return seconds > 0 ? Math.min(1000 * (Math.ceil(seconds) + 1), LONGEST_WAIT_MS) : undefined;
}

/** Milliseconds, from a header that holds seconds or a date. */
function waitIn(header: string | null): number | undefined {
  const wait = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return wait > 0 ? Math.min(wait, LONGEST_WAIT_MS) : undefined;
}
