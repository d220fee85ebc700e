import { expect, it } from 'vitest';
import { download } from '../../lib/download/steps.ts';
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
