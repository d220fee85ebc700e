// The process that owns a home's Temporal server. Each command holds a socket open to it, and the server stops when
// the last one closes. The kernel closes a killed command's socket too, so no server is left behind.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf } from '../lib/errors.ts';
import { type DevServer, type DevServerOptions, startDevServer } from './dev-server.ts';
import type { Hello, KeeperCard, Welcome } from './local-server.ts';
import { LOOPBACK } from './ports.ts';

const FIRST_HOLDER_TIMEOUT_MS = 10_000;

const options: DevServerOptions = JSON.parse(process.argv[2]);
const cardPath = join(options.folder, 'keeper.json');
const token = randomUUID();
const holders = new Map<Socket, Hello>();
const listener = createServer({ allowHalfOpen: true }, admit);
let server: DevServer | undefined;

function admit(socket: Socket): void {
  const leave = (): void => {
    if (holders.delete(socket) && holders.size === 0) void stop();
    else if (listener.listening) socket.destroy();
  };
  socket.once('end', leave).on('error', leave);
  const lines = createInterface({ input: socket }).on('error', leave);
  lines.once('line', (line) => {
    if (!server || !listener.listening || !line.includes(token)) return void socket.destroy();
    const served = [...holders.values()].flatMap(({ serves }) => serves ?? []);
    const welcome: Welcome = { address: server.address, uiUrl: server.uiUrl, httpUrl: server.httpUrl, served };
    holders.set(socket, JSON.parse(line));
    socket.write(`${JSON.stringify(welcome)}\n`);
  });
}

/** The last holder's socket stays open until this process ends, which is how that command knows that all is over. */
async function stop(): Promise<void> {
  if (!listener.listening) return;
  listener.close();
  rmSync(cardPath, { force: true });
  // A graceful stop takes seconds to drain, and gains nothing: SQLite has committed all that was acknowledged.
  if (server?.process.kill('SIGKILL')) await once(server.process, 'exit');
  process.exit();
}

try {
  server = await startDevServer(options);
  await once(listener.listen(0, LOOPBACK), 'listening');
  const card: KeeperCard = { port: (listener.address() as AddressInfo).port, token };
  writeFileSync(cardPath, JSON.stringify(card), { mode: 0o600 });
  server.process.once('exit', stop);
  process.on('SIGTERM', stop).on('SIGINT', stop);
  setTimeout(() => holders.size === 0 && stop(), FIRST_HOLDER_TIMEOUT_MS);
  process.send?.({}, () => {});
} catch (error) {
  server?.process.kill('SIGKILL');
  process.send?.({ error: messageOf(error) }, () => process.exit(1));
}
