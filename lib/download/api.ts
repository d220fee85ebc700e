import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import type { StepContext } from '../context/context.ts';
import { InputError } from '../errors.ts';
import { untilReset } from './refusal.ts';
import { type RequestOptions, request } from './request.ts';
import { type ServiceFile, serviceUrl } from './service.ts';

export type ApiContext = Pick<StepContext, 'settings' | 'signal' | 'progress'>;

/** By service: when its rate limit's next period starts, where this process has used up the present one. */
const resets = new Map<string, number>();

/** One answer of a service's JSON API, which is not stored. It waits rather than go over the service's rate limit. */
export async function askApi<T>(
  file: ServiceFile,
  schema: z.ZodType<T>,
  context: ApiContext,
  credentials?: RequestOptions['credentials'],
): Promise<T> {
  const url = serviceUrl(file, context.settings);
  const wait = (resets.get(file.service) ?? 0) - Date.now();
  if (wait > 0) {
    context.progress(`waiting ${Math.ceil(wait / 1000)} s for the rate limit of ${new URL(url).host}`);
    await sleep(wait, undefined, { signal: context.signal });
  }
  return request(url, context, { credentials, hasPublicQuery: true }, async (answer) => {
    if (answer.headers.get('x-ratelimit-remaining') === '0')
      resets.set(file.service, Date.now() + (untilReset(answer.headers) ?? 0));
    if (!answer.ok) throw await answer.refusal(file.whenAbsent);
    const parsed = schema.safeParse(parseOrUndefined(await text(answer.body)));
    if (parsed.success) return parsed.data;
    const [{ path, message }] = parsed.error.issues;
    const cause = path.length > 0 ? `${path.join('.')}: ${message}` : 'it is no JSON object';
    throw new InputError(`${answer.shown} answered in a form that this release does not know (${cause}).`);
  });
}

function parseOrUndefined(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
