import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { reasonIn } from '../../lib/download/reason.ts';
import { download } from '../../lib/steps/shared.ts';
import { serveHttp } from '../support/http-server.ts';
import { stepBench } from '../support/steps.ts';

it.each([
  ['etag', 'if-none-match', '"1"', '"2"'],
  ['last-modified', 'if-modified-since', 'Mon, 01 Jan 2024 00:00:00 GMT', 'Tue, 02 Jan 2024 00:00:00 GMT'],
])('asks again by %s, and fetches a file only when it has changed', async (header, condition, first, second) => {
  let [version, bodies] = [first, 0];
  const { url } = await serveHttp((request, response) => {
    if (request.headers[condition] === version) response.writeHead(304).end();
    else response.writeHead(200, { [header]: version }).end(`body ${++bodies}`);
  });
  const { run, text } = await stepBench();
  const fetched = async () => text((await run(download, `${url}/a.csv`))[0]);
  expect([await fetched(), await fetched()]).toEqual(['body 1', 'body 1']);
  version = second;
  expect(await fetched()).toBe('body 2');
});

it.each([{ 'content-length': 100 }, {}])(
  'notices a body that is cut off, with the headers %j, and stores nothing',
  async (headers) => {
    const { url } = await serveHttp((_, response) =>
      response.writeHead(200, headers).write('half', () => response.destroy()),
    );
    const { run, artifacts } = await stepBench();
    await expect(run(download, `${url}/a.csv`)).rejects.toMatchObject({
      name: 'Error',
      message: expect.stringContaining('cut off'),
    });
    expect(await artifacts.store.list('artifacts/')).toEqual([]);
  },
);

it('times out on a server that falls silent', async () => {
  const { url } = await serveHttp((_, response) => response.write('start'));
  const { run, context } = await stepBench();
  context.settings.downloads.timeoutSeconds = 0.2;
  await expect(run(download, `${url}/a.csv`)).rejects.toThrow('no answer for 0.2 s');
});

it('calls a 404 bad input, and keeps a signature out of the message', async () => {
  const { url } = await serveHttp((_, response) => response.writeHead(404).end());
  const refused = (await stepBench()).run(download, `${url}/a.csv?signature=secret`);
  await expect(refused).rejects.toMatchObject({ name: 'InputError', message: `${url}/a.csv answered 404 Not Found.` });
});

it('asks no public service while offline, and reads no path', async () => {
  const { url, requests } = await serveHttp((_, response) => response.end());
  const { run } = await stepBench({ HEADRACE_OFFLINE: '1' });
  await expect(run(download, { service: 'tlc', baseUrl: url, path: 'a' })).rejects.toThrow('HEADRACE_OFFLINE is set');
  await expect(run(download, 'package.json')).rejects.toMatchObject({ name: 'InputError' });
  expect(requests).toEqual([]);
});

describe('the reason in the body of a refusal', () => {
  async function refusedWith(body, { status = 400, query = '', password = '' } = {}) {
    const { url } = await serveHttp((_, response) => response.writeHead(status).end(body));
    const address = `${password ? url.replace('//', `//me:${password}@`) : url}/a.csv${query}`;
    const error = await (await stepBench()).run(download, address).catch((error) => error);
    return error.message.slice(`${url}/a.csv answered `.length);
  }

  it.each([
    ['{"error":true,"reason":"Parameter \'end_date\' is out of range"}', "Parameter 'end_date' is out of range"],
    ['{"detail":[{"loc":["limit"],"msg":"Too high"},{"msg":"No date"}]}', 'Too high; No date'],
    ['{"error":{"code":7,"message":"No such file"}}', 'No such file'],
    ['{\n  "code": 7\n}', '{"code":7}'],
    [
      '<Error><Code>Denied</Code><Message>It has expired</Message><Signed>abc</Signed></Error>',
      'Denied: It has expired',
    ],
    ['<html><head><title>Sign in &amp; try again</title></head><body>Text</body></html>', 'Sign in & try again'],
    ['<p>Blocked<script>track()</script> <b>here</b></p>', 'Blocked here'],
    ['one\r\n\x07\ttwo \x1b[31mthree', 'one two three'],
    ['word '.repeat(100_000), `${'word '.repeat(60).trim()}…`],
  ])('is shown on one short line (%#)', async (body, reason) => {
    expect(await refusedWith(body)).toBe(`400 Bad Request: "${reason}".`);
  });

  it.each(['', 'Bad Request', '<title>400 Bad Request</title>', Buffer.from([137, 80, 0, 1])])(
    'is left out where it says nothing (%#)',
    async (body) => {
      expect(await refusedWith(body)).toBe('400 Bad Request.');
    },
  );

  it('is shown for a fault that is retried, too', async () => {
    expect(await refusedWith('Daily limit exceeded', { status: 429 })).toBe(
      '429 Too Many Requests: "Daily limit exceeded"',
    );
  });

  it("masks the address's own secrets, and what looks like another", async () => {
    const echo = `me:p@ss, ${btoa('me:p@ss')}, a/b+c, a%2Fb%2Bc, token=xyz and ${'3f'.repeat(20)} are wrong`;
    expect(await refusedWith(echo, { password: 'p%40ss', query: '?s=a%2Fb%2Bc' })).toBe(
      '400 Bad Request: "***:***, ***, ***, ***, token=*** and *** are wrong".',
    );
  });

  it.each(['<p>No Ab3&#x2F;x9Qz&#43;Lm</p>', 'No Ab3%252Fx9Qz%252BLm', 'No Ab3/x9Qz Lm'])(
    'masks the secret in %s',
    async (body) => {
      expect(await refusedWith(body, { query: '?t=Ab3%2Fx9Qz%2BLm' })).toBe('400 Bad Request: "No ***".');
    },
  );

  it('keeps no part of a secret, wherever it stands and however the body is wrapped', async () => {
    const wrappers = [(text) => text, (message) => JSON.stringify({ message }), (text) => `<Message>${text}</Message>`];
    const property = fc.asyncProperty(
      fc.stringMatching(/^[A-Z][A-Z.+*/(-]{8,30}$/),
      fc.nat(70),
      fc.constantFrom(...wrappers),
      async (secret, words, wrap) => {
        const body = Readable.from([Buffer.from(wrap(`${'word '.repeat(words)}x${secret}y`))]);
        expect(await reasonIn(body, [encodeURIComponent(secret)])).toMatch(/^word[a-z *…]*$|^x\*{3}y$/);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('does not wait for the end of a body that has none', async () => {
    const { url } = await serveHttp((_, response) => response.writeHead(403).write('start'));
    const { run, context } = await stepBench();
    context.settings.downloads.timeoutSeconds = 0.2;
    await expect(run(download, url)).rejects.toMatchObject({
      name: 'InputError',
      message: `${url}/ answered 403 Forbidden.`,
    });
  });
});
