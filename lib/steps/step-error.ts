import { placeOf, sourceStack } from '../code/load.ts';
import { PermanentError } from '../errors.ts';

/** What a step threw, as plain JSON, since an error loses its class on its way out of a child process. */
export interface Thrown {
  /** Such as `InputError` or `TypeError`. */
  type: string;
  message: string;
  stack?: string;
  /** In the project's own code, such as `at pipelines/sales/steps.ts:12`. */
  place?: string;
  /** Whether another attempt would end the same way. */
  permanent: boolean;
  nextRetryDelay?: number;
  details?: unknown[];
}

export class StepError extends Error {
  readonly thrown: Thrown;

  constructor(thrown: Thrown) {
    super(thrown.message);
    this.thrown = thrown;
  }
}

/** Temporal refuses a failure that is larger than a payload. */
const MOST_CHARACTERS = 4000;
const MISTAKES = [TypeError, ReferenceError, SyntaxError, RangeError, URIError, EvalError];
const MISTAKE_CODES = ['ERR_ASSERTION', 'ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND'];
const PERMANENT_TYPES = ['InputError', 'PermanentError', 'LostArtifact'];

/** Temporal's `ApplicationFailure` has the last four. */
type AnyError = NodeJS.ErrnoException &
  Partial<Pick<Thrown, 'type' | 'nextRetryDelay' | 'details'>> & { nonRetryable?: boolean };

export function describeThrown(value: unknown, project: string, origin?: Error): Thrown {
  if (value instanceof StepError) return value.thrown;
  const error: AnyError = value instanceof Error ? value : new Error(textOf(value));
  const isFailure = error.name === 'ApplicationFailure';
  const type = (isFailure ? error.type : error.name) || 'Error';
  const mistake = isMistake(error);
  const [thrownAt, definedAt] = [value, origin].map((source) => placeOf(source, project));
  const place = thrownAt ?? definedAt;
  const message = mistake && type !== 'Error' ? `${type}: ${error.message}` : error.message;
  return {
    type,
    message: shortened(`${message}${causeOf(error)}`),
    stack: shortened(sourceStack(error.stack ?? '')),
    place: place && `${thrownAt ? 'at' : 'in the step at'} ${place.file}:${place.line}`,
    permanent:
      mistake || error instanceof PermanentError || PERMANENT_TYPES.includes(type) || error.nonRetryable === true,
    ...(isFailure && { nextRetryDelay: error.nextRetryDelay ?? undefined, details: error.details ?? undefined }),
  };
}

/** A programming error. `fetch` reports a network's faults with the same classes, and V8 a lack of memory. */
function isMistake(error: AnyError): boolean {
  if (MISTAKE_CODES.includes(error.code ?? '')) return true;
  if (!MISTAKES.some((kind) => error instanceof kind)) return false;
  const isFromFetch = /^(fetch failed|terminated)$/.test(error.message) || /parseJSONFromBytes/.test(error.stack ?? '');
  return !isFromFetch && !/allocation failed|could not allocate|out of memory/i.test(error.message);
}

/** `fetch failed` says nothing without it. */
function causeOf({ message, cause }: Error): string {
  return cause instanceof Error && cause.message && !message.includes(cause.message) ? ` (${cause.message})` : '';
}

function textOf(value: unknown): string {
  const message = (value as Partial<Error> | null)?.message;
  return typeof message === 'string' ? message : String(value);
}

function shortened(text: string): string {
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
}
