import { once } from 'node:events';
import { createServer } from 'node:http';
import type { RunningPools } from './start.ts';

/** `/livez` answers while the event loop does, `/healthz` while the pools can work, and `/metrics` is for Prometheus. */
export async function serveEndpoints(
  host: string,
  port: number,
  pools: RunningPools,
  metricsAddress: string,
): Promise<void> {
  const answer = async (path: string): Promise<[status: number, body: string]> => {
    if (path === '/livez') return [200, 'ok\n'];
    if (path === '/healthz')
      return (await pools.isHealthy()) ? [200, 'ok\n'] : [503, 'The worker is stopping, or cannot reach Temporal.\n'];
    if (path === '/metrics') return [200, await (await fetch(`http://${metricsAddress}/metrics`)).text()];
    return [404, 'There are /livez, /healthz and /metrics.\n'];
  };
  const server = createServer(async ({ url = '' }, response) => {
    const [status, body] = await answer(url.split('?')[0]).catch((): [number, string] => [
      500,
      'The metrics could not be read.\n',
    ]);
    response.writeHead(status, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(body);
  });
  await once(server.listen(port, host).unref(), 'listening');
}
