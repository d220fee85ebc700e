import { request } from 'node:http';
import { text } from 'node:stream/consumers';

/** The body of a local server's answer of success, or else undefined. `fetch` would take longer to load than to answer. */
export function ask(url: string, signal: AbortSignal, body?: object): Promise<string | undefined> {
  return new Promise((resolve) => {
    request(url, { method: body ? 'POST' : 'GET', agent: false, signal }, async (response) => {
      const answer = await text(response).catch(() => undefined);
      resolve(response.statusCode === 200 ? answer : undefined);
    })
      .on('error', () => resolve(undefined))
      .end(body && JSON.stringify(body));
  });
}
