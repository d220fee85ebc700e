import { fork } from 'node:child_process';
import { mkdir, readFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { buildStamp } from '../lib/code/files.ts';
import type { Settings } from '../lib/config/schema.ts';
import { InputError, PermanentError } from '../lib/errors.ts';
import { whyUnwritable } from '../lib/folders.ts';
import { withLock } from '../lib/lock.ts';
import type { DevServerOptions } from './dev-server.ts';
import { findTemporal } from './engines.ts';
import { LOOPBACK } from './ports.ts';

/** A task queue that a command runs the pools for, and the store that those pools use. */
export interface Served {
  taskQueue: string;
  store: string;
  /** Tells that command's copy of this package from a later build or install. */
  build?: string;
  /** The project that its code comes from. */
  folder?: string;
}

const BUILD = buildStamp();

export function servedBy({ store, folder }: Settings, taskQueue: string): Served {
  return { taskQueue, store, build: BUILD, folder };
}

export interface KeeperCard {
  port: number;
  token: string;
}

export interface Hello {
  token: string;
  serves?: Served;
}

export interface Welcome {
  address: string;
  uiUrl: string;
  /** The keeper of an earlier release gives none. */
  httpUrl?: string;
  /** By the other commands that hold the server. */
  served: Served[];
}

/** Keeps the home's server running for as long as it is held. */
export interface Lease extends Welcome {
  /** Resolves when the lease has ended, as it also does if the server dies. */
  ended: Promise<void>;
  release(): Promise<void>;
}

export interface LeaseOptions extends Pick<DevServerOptions, 'port' | 'uiPort' | 'forRunsOnly'> {
  serves?: Served;
  say(line: string): void;
}

const KEEPER = fileURLToPath(new URL('./keeper.js', import.meta.url));
const WELCOME_TIMEOUT_MS = 5000;
const JOIN_ATTEMPTS = 3;

const folderOf = (settings: Settings): string => join(settings.home, 'temporal');

/**
 * Joins the home's server, and starts it first if no other command has. It answers as soon as the server is on its
 * way, so that the caller can load its own code while `lease` is pending.
 */
export async function leaseServer(
  settings: Settings,
  { serves, say, ...options }: LeaseOptions,
): Promise<{ lease: Promise<Lease> }> {
  const folder = folderOf(settings);
  const fault = await whyUnwritable(folder);
  if (fault)
    throw new InputError(`The local server cannot keep its state, as ${fault}. Name another home with HEADRACE_HOME.`);
  const executable = await findTemporal(settings.offline, say);
  await mkdir(folder, { recursive: true });
  let onItsWay = (): void => {};
  const lease = withLock(join(folder, 'start'), async () => {
    let joined = await joinServer(settings, serves);
    // A server may say that it is ready, and end before it can be joined.
    for (let attempt = 1; !joined && attempt <= JOIN_ATTEMPTS; attempt++) {
      const starting = startKeeper({ executable, folder, ...options });
      onItsWay();
      await starting;
      joined = await joinServer(settings, serves);
    }
    if (!joined) throw new PermanentError(`The Temporal server stopped at once. See ${join(folder, 'server.log')}.`);
    return joined;
  });
  await Promise.race([lease, new Promise<void>((resolve) => (onItsWay = resolve))]);
  return { lease };
}

/** Joins the home's server only if it is running. */
export async function joinServer(settings: Settings, serves?: Served): Promise<Lease | undefined> {
  const card: KeeperCard | undefined = await readFile(join(folderOf(settings), 'keeper.json'), 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  if (!card) return undefined;
  const socket = connect(card.port, LOOPBACK).setTimeout(WELCOME_TIMEOUT_MS, () => socket.destroy());
  const ended = new Promise<void>((resolve) => socket.once('close', () => resolve()));
  const lines = createInterface({ input: socket }).on('error', () => socket.destroy());
  socket.write(`${JSON.stringify({ token: card.token, serves } satisfies Hello)}\n`);
  const line = await Promise.race([new Promise<string>((resolve) => lines.once('line', resolve)), ended]);
  if (!line?.startsWith('{"address"')) return void socket.destroy();
  socket.setTimeout(0);
  const release = (): Promise<void> => {
    socket.end();
    return ended;
  };
  return { ...(JSON.parse(line) as Welcome), ended, release };
}

async function startKeeper(options: DevServerOptions): Promise<void> {
  // Detached, so that Ctrl-C in one terminal does not take the server from a command in another.
  const keeper = fork(KEEPER, [JSON.stringify(options)], { detached: true, execArgv: [], stdio: 'ignore' });
  const { error } = await new Promise<{ error?: string }>((resolve) => {
    keeper.once('message', resolve).once('exit', () => resolve({ error: 'The Temporal server did not start.' }));
  });
  if (keeper.connected) keeper.disconnect();
  keeper.unref();
  if (error) throw new PermanentError(error);
}
