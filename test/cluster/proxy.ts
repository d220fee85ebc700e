import { once } from 'node:events';
import { createServer, request } from 'node:http';

/** Stands before a server on loopback. `faults.status` answers in its place. */
export async function startProxy(target: string) {
  const faults = { status: (): number | undefined => undefined };
  const server = createServer((incoming, response) => {
    const status = faults.status();
    if (status) return void incoming.resume().on('end', () => response.writeHead(status).end());
    const outgoing = request(
      target,
      { path: incoming.url, method: incoming.method, headers: incoming.headers },
      (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(outgoing.on('error', () => response.destroy()));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    faults,
    stop: () => void server.close().closeAllConnections(),
  };
}
