import { unescape as unescapeUrl } from 'node:querystring';
import type { StepContext } from '../context/context.ts';
import { InputError, messageOf } from '../errors.ts';
import { checkHost } from './hosts.ts';
import { reasonIn, secretsIn } from './reason.ts';
import { refusal } from './refusal.ts';

const MOST_REDIRECTS = 10;

export type RequestContext = Pick<StepContext, 'settings' | 'signal'>;

export interface RequestOptions {
  headers?: Record<string, string>;
  /** Headers whose values are secret. Like a password, they go to the address's own host alone. */
  credentials?: Record<string, string>;
  /** Whether the query may be quoted in a message. By default it is taken to hold a signature. */
  hasPublicQuery?: boolean;
}

export interface Answer extends Pick<Response, 'ok' | 'status' | 'headers'> {
  /** The address, without its password and query. */
  shown: string;
  body: AsyncIterable<Uint8Array>;
  /** The error for an answer that is not ok, with the reason that its body gives. */
  refusal(whenAbsent?: string): Promise<Error>;
}

/** One GET. The answer lasts until `use` ends. A connection that fails or falls silent is thrown as a passing fault. */
export async function request<T>(
  url: string,
  context: RequestContext,
  options: RequestOptions,
  use: (answer: Answer) => Promise<T>,
): Promise<T> {
  if (!URL.canParse(url))
    throw new InputError('this is not a valid URL.', { file: url.split('?')[0].replace(/\/\/.*@/, '//') });
  const address = new URL(url);
  const shown = address.origin + address.pathname;
  const { timeoutSeconds } = context.settings.downloads;
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), timeoutSeconds * 1000);
  const fault = (what: string, error: unknown): unknown => {
    if (context.signal.aborted) return context.signal.reason;
    const cause = messageOf((error as Error).cause ?? error);
    return new Error(`${shown}: ${stop.signal.aborted ? `no answer for ${timeoutSeconds} s` : `${what} (${cause})`}`);
  };
  async function* watched(body: Response['body']): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
        timer.refresh();
        yield chunk;
      }
    } catch (error) {
      throw fault('the download was cut off', error);
    }
  }

  const credentials = { ...basicAuthorization(address), ...options.credentials };
  const headers = { 'user-agent': 'headrace', 'accept-encoding': 'identity', ...options.headers };
  const signal = AbortSignal.any([context.signal, stop.signal]);
  try {
    const response = await follow(address, context, (next) =>
      fetch(next, {
        headers: { ...headers, ...(next.origin === address.origin && credentials) },
        signal,
        redirect: 'manual',
      }).catch((error: unknown) => {
        throw fault('could not connect', error);
      }),
    );
    const { ok, status } = response;
    const body = watched(response.body);
    const refuse = async (whenAbsent?: string): Promise<Error> => {
      const redirected = new URL(response.url);
      const secrets = [
        ...Object.values(credentials).map((value) => value.replace(/^Basic /, '')),
        ...secretsIn(address, options.hasPublicQuery),
        ...(redirected.search === address.search ? [] : secretsIn(redirected)),
      ];
      return refusal(response, { shown, whenAbsent, reason: await reasonIn(body, secrets) });
    };
    try {
      return await use({ ok, status, headers: response.headers, shown, body, refusal: refuse });
    } finally {
      // A body that nobody read would hold its connection.
      if (!response.bodyUsed) await response.body?.cancel().catch(() => {});
    }
  } finally {
    clearTimeout(timer);
  }
}

function basicAuthorization({ username, password }: URL): Record<string, string> {
  if (!username) return {};
  return { authorization: `Basic ${Buffer.from(unescapeUrl(`${username}:${password}`)).toString('base64')}` };
}

/** Follows redirects by hand, so that each host is checked, and credentials go to their own host alone. */
async function follow(
  first: URL,
  { settings }: RequestContext,
  send: (address: URL) => Promise<Response>,
): Promise<Response> {
  let address = new URL(first);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    [address.username, address.password] = ['', ''];
    checkHost(address, settings);
    const response = await send(address);
    const next = response.headers.get('location');
    if (!next || ![301, 302, 303, 307, 308].includes(response.status)) return response;
    await response.body?.cancel();
    if (!URL.canParse(next, address.href) || !/^https?:$/.test(new URL(next, address).protocol)) break;
    address = new URL(next, address);
  }
  throw new InputError(`${first.origin} redirects too often, or to no web address.`);
}
