// Who may ask the server anything.
import { hash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { InputError } from '../errors.ts';
import { errorResponse, Refusal } from './refusal.ts';

export interface Access {
  /** The address to listen on. */
  host: string;
  token?: string;
}

interface Verdict {
  refusal?: Response;
  /** Whether it has shown the token, or needs none. */
  isTrusted: boolean;
}

const LOOPBACK_NAME = /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i;

export function checkAccess({ host, token }: Access): void {
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new InputError('HEADRACE_TOKEN may hold only ASCII letters, digits and punctuation, with no spaces.');
  if (token === undefined && !LOOPBACK_NAME.test(host))
    throw new InputError(
      `--host ${host} can be reached from other machines, so it needs a bearer token. Set HEADRACE_TOKEN, for instance to the output of: openssl rand -hex 32`,
    );
}

export function guardOf({
  host,
  token,
}: Access): (request: { headers: IncomingHttpHeaders; method?: string; url?: string }) => Verdict {
  const isLocal = LOOPBACK_NAME.test(host);
  const wanted = token === undefined ? undefined : digestOf(token);
  const refuse = (status: number, message: string, headers?: Record<string, string>): Verdict => ({
    refusal: errorResponse(new Refusal(status, message), headers),
    isTrusted: false,
  });
  return ({ headers, method, url }) => {
    // Another site's page could reach loopback under a name of its own.
    if (isLocal && !LOOPBACK_NAME.test((headers.host ?? '').replace(/:\d+$/, '')))
      return refuse(403, 'The Host header must be localhost or a loopback address.');
    if (method === 'POST' && headers['sec-fetch-site'] === 'cross-site')
      return refuse(403, "Another site's page may not ask for predictions. Call the server from that site's back end.");
    const isTrusted = !wanted || timingSafeEqual(wanted, digestOf(tokenIn(headers.authorization ?? '')));
    // A container platform's probe has no token.
    if (isTrusted || url === '/healthz') return { isTrusted };
    const scheme = headers.accept?.includes('text/html') ? 'Basic' : 'Bearer';
    return refuse(
      401,
      'This server needs its token. Send the header "Authorization: Bearer TOKEN", or give a browser the token as the password.',
      { 'www-authenticate': `${scheme} realm="Headrace"` },
    );
  };
}

/** A browser cannot send a bearer token, so it sends it as a password, with any user name. */
function tokenIn(authorization: string): string {
  const [, scheme = '', credentials = ''] = /^(\w+) +(\S+)$/.exec(authorization) ?? [];
  if (scheme.toLowerCase() === 'bearer') return credentials;
  if (scheme.toLowerCase() !== 'basic') return '';
  const pair = Buffer.from(credentials, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}

const digestOf = (text: string): Buffer => hash('sha256', text, 'buffer');
