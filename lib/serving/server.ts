import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { hasCode, InputError } from '../errors.ts';
import { type Access, checkAccess, guardOf } from './access.ts';
import type { Service } from './service.ts';

export interface ListenOptions extends Access {
  port: number;
  /** Whether the process does nothing else. The server may then swap the global Request and Response for quicker ones. */
  isAlone: boolean;
}

export interface Listening {
  url: string;
  /** Takes no new connection, and ends once the requests in hand are answered. */
  stop(): Promise<void>;
}

/** Longer than load balancers keep an idle connection, so that they never reuse one as it closes. */
const KEEP_ALIVE_MS = 65_000;
/** For a client to send its request. */
const REQUEST_MS = 30_000;
const SWEEP_MS = 50;
/** For a client to take its answer, once the server is stopping and has no prediction left in hand. */
const LINGER_MS = 5000;

export async function listen(serviceNow: () => Service, options: ListenOptions): Promise<Listening> {
  const { host, port, isAlone } = options;
  checkAccess(options);
  const guard = guardOf(options);
  let isStopping = false;
  const handle = getRequestListener(
    (request, { incoming }) => {
      const { refusal, isTrusted } = guard(incoming);
      return refusal ?? serviceNow().app.fetch(request, { incoming, isTrusted, isStopping });
    },
    { overrideGlobalObjects: isAlone },
  );
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: REQUEST_MS, connectionsCheckingInterval: 1000 },
    (incoming, outgoing: ServerResponse) => {
      if (isStopping) outgoing.shouldKeepAlive = false;
      void handle(incoming, outgoing);
    },
  );
  await once(server.listen(port, host.replace(/^\[|\]$/g, '')), 'listening').catch((error: unknown) => {
    if (hasCode(error, 'EADDRINUSE')) throw new InputError(`Port ${port} is in use. Name another with --port.`);
    if (hasCode(error, 'EACCES')) throw new InputError(`There is no permission to listen on port ${port}.`);
    if (hasCode(error, 'EADDRNOTAVAIL', 'ENOTFOUND', 'EAI_AGAIN', 'EAFNOSUPPORT', 'EINVAL'))
      throw new InputError(`--host ${host}: this machine has no such address.`);
    throw error;
  });
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async stop() {
      isStopping = true;
      const stoppedAt = performance.now();
      let busyAt = stoppedAt;
      const sweep = setInterval(() => {
        const now = performance.now();
        const { inFlight, limits } = serviceNow();
        if (inFlight() > 0 && now - stoppedAt < REQUEST_MS + 1000 * limits.seconds) busyAt = now;
        if (now - busyAt > LINGER_MS) server.closeAllConnections();
        else server.closeIdleConnections();
      }, SWEEP_MS);
      await once(server.close(), 'close');
      clearInterval(sweep);
    },
  };
}
