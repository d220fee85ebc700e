import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { appendFileSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask } from '../lib/client/ask.ts';
import { freePort, LOOPBACK } from './ports.ts';
import { startBehindStandIn } from './stand-in.ts';

export interface DevServerOptions {
  executable: string;
  /** Holds the database, the log and the process id. */
  folder: string;
  /** Used where they are free. */
  port?: number;
  uiPort?: number;
  /** Answers as soon as workflows can run, which may be a second before the UI and the schedules work. */
  forRunsOnly?: boolean;
}

export interface DevServer {
  address: string;
  uiUrl: string;
  /** Of the server's HTTP API. */
  httpUrl: string;
  process: ChildProcess;
}

const START_ATTEMPTS = 3;
const PROBE_INTERVAL_MS = 40;

const DYNAMIC_CONFIG = [
  'frontend.enableServerVersionCheck=false',
  // The default lets the server look for new tasks 20 times a second, which costs a chain of steps 80 ms for each.
  'history.transferProcessorMaxPollRPS=1000',
  // By default it deletes finished tasks every 30 s. A server that never lives so long would go through them all at each start.
  ...['transfer', 'timer', 'visibility'].map((queue) => `history.${queue}ProcessorUpdateAckInterval="400ms"`),
];

/** Starts Temporal's dev server on loopback. It tries again where another program took a port first. */
export async function startDevServer(options: DevServerOptions): Promise<DevServer> {
  await endOrphan(options.folder);
  for (let attempt = 1; attempt <= START_ATTEMPTS; attempt++) {
    const server = await tryStart(options);
    if (server) return server;
  }
  const log = join(options.folder, 'server.log');
  const lastLine = readFileSync(log, 'utf8').trim().split('\n').at(-1);
  throw new Error(`The Temporal server did not start: ${lastLine} (the log is ${log})`);
}

async function tryStart({
  executable,
  folder,
  forRunsOnly,
  ...wanted
}: DevServerOptions): Promise<DevServer | undefined> {
  const [port, uiPort, httpPort] = [await freePort(wanted.port), await freePort(wanted.uiPort), await freePort()];
  const [uiUrl, httpUrl] = [uiPort, httpPort].map((own) => `http://${LOOPBACK}:${own}`);
  const args = [
    ...['server', 'start-dev', '--ip', LOOPBACK, '--port', `${port}`, '--ui-port', `${uiPort}`],
    ...['--http-port', `${httpPort}`, '--db-filename', join(folder, 'temporal.db'), '--log-level', 'error'],
    ...['--sqlite-pragma', 'journal_mode=WAL', '--sqlite-pragma', 'synchronous=NORMAL'],
    ...DYNAMIC_CONFIG.flatMap((value) => ['--dynamic-config-value', value]),
  ];
  const child = startBehindStandIn(executable, folder, (path) =>
    spawn(path, args, {
      argv0: executable,
      stdio: ['ignore', 'pipe', openSync(join(folder, 'server.log'), 'w')],
      // Its heap is small, so by default it spends a tenth of its time collecting garbage.
      env: { GOGC: '300', ...process.env, TEMPORAL_VERSION_CHECK_DISABLED: '1' },
    }),
  );
  const pidFile = join(folder, 'server.pid');
  writeFileSync(pidFile, String(child.pid));
  child.once('exit', () => rmSync(pidFile, { force: true }));
  // It prints its address once it is ready. Its UI's fatal errors come the same way, so output alone is no sign.
  let printed = '';
  const settled = new AbortController();
  const ready = await new Promise<boolean>((resolve, reject) => {
    child.stdout?.on('data', (chunk: Buffer) => {
      printed += chunk;
      if (new RegExp(`:${port}\\s`).test(printed)) resolve(true);
    });
    child.once('close', () => resolve(false)).once('error', reject);
    if (forRunsOnly) void untilServing(httpUrl, uiUrl, settled.signal).then(() => resolve(true));
  }).finally(() => settled.abort());
  if (!ready) appendFileSync(join(folder, 'server.log'), printed);
  return ready ? { address: `${LOOPBACK}:${port}`, uiUrl, httpUrl, process: child } : undefined;
}

/** Without a stand-in for its program, the server runs workflows well before it prints its address. */
async function untilServing(httpUrl: string, uiUrl: string, signal: AbortSignal): Promise<void> {
  const answers = async (url: string): Promise<boolean> => (await ask(url, signal)) !== undefined;
  const isServing = async (): Promise<boolean> =>
    (await answers(`${httpUrl}/api/v1/namespaces/default`)) && answers(`${uiUrl}/api/v1/settings`);
  while (!signal.aborted && !(await isServing())) await sleep(PROBE_INTERVAL_MS);
}

/** Ends a server whose keeper was killed, since two must never share one database. */
async function endOrphan(folder: string): Promise<void> {
  try {
    const pid = Number(readFileSync(join(folder, 'server.pid'), 'utf8'));
    // The id may have passed to another program, which must be left alone.
    while (commandLineOf(pid).includes(join(folder, 'temporal.db'))) {
      process.kill(pid, 'SIGKILL');
      await sleep(20);
    }
  } catch {
    // No id is on record, or no such process runs.
  }
}

function commandLineOf(pid: number): string {
  if (process.platform === 'linux') return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  return execFileSync('ps', ['-ww', '-o', 'args=', '-p', String(pid)], { encoding: 'utf8' });
}
