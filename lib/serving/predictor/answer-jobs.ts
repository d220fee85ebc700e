// A runner's own side. Everything in this folder runs there, away from the server's event loop.
import { parentPort, workerData } from 'node:worker_threads';
import type { PipelineCode } from '../../code/project.ts';
import { messageOf, PermanentError } from '../../errors.ts';
import type { Pipeline } from '../../pipeline/pipeline.ts';
import { liveWithParent } from '../../steps/parent.ts';
import { Refusal } from '../refusal.ts';
import {
  type Message,
  NEEDS_PROCESS,
  type Outcome,
  type Reply,
  type Spec,
  type ThreadData,
  UNFIT,
} from '../runners/protocol.ts';
import { openServed, type Served } from './served.ts';

type OpenPipeline = (name: string, code: PipelineCode[], folder: string) => Promise<Pipeline>;

/** Loads versions and predicts with them as the server asks, for as long as this thread or process lives. */
export function answerJobs(openPipeline: OpenPipeline): void {
  const served = new Map<number, Served>();
  const reply = (message: Reply): unknown => (parentPort ? parentPort.postMessage(message) : process.send?.(message));
  const nextTurn = (workerData as ThreadData | null)?.nextTurn;

  async function load(spec: Spec): Promise<Outcome> {
    try {
      const opened = await openServed(spec, await openPipeline(spec.version.pipeline, spec.code, spec.settings.folder));
      served.set(spec.id, opened);
      return { status: 200, text: JSON.stringify(opened.signature) };
    } catch (error) {
      if (error instanceof Refusal) return { status: error.status, text: error.message };
      const isLasting = [PermanentError, TypeError, RangeError].some((kind) => error instanceof kind);
      return { status: isLasting ? UNFIT : 503, text: messageOf(error) };
    }
  }

  async function hear(message: Message): Promise<unknown> {
    if ('ping' in message) return reply({});
    if ('drop' in message) return served.delete(message.drop);
    const { turn } = message;
    const isTakenBack = nextTurn && Atomics.compareExchange(nextTurn, 0, turn, turn + 1) !== turn;
    if (isTakenBack) return;
    if (!nextTurn) reply({ begins: turn });
    const { status, text } = await ('load' in message
      ? load(message.load)
      : (served.get(message.predict) as Served).answer(message.body));
    return reply({ turn, status, text });
  }

  // Native addons, such as TensorFlow's, cannot be loaded into several threads of one process.
  if (parentPort) process.dlopen = () => process.exit(NEEDS_PROCESS);
  else liveWithParent();
  (parentPort ?? process).on('message', oneByOne(hear));
  reply({});
}

/**
 * Begins a message once the one before it has ended, or is waiting for something. So an answer that is ready leaves
 * before the next job can block the thread.
 */
function oneByOne(hear: (message: Message) => Promise<unknown>): (messages: Message[]) => void {
  const queue: Message[] = [];
  let latest: Promise<unknown> | undefined;
  let isWatched = false;
  const next = (): void => {
    const message = queue.shift();
    const begun: Promise<unknown> | undefined = message && hear(message).then(() => latest === begun && next());
    latest = begun;
    if (isWatched || !begun) return;
    isWatched = true;
    setImmediate(() => {
      isWatched = false;
      next();
    });
  };
  return (messages) => {
    queue.push(...messages);
    if (!latest) next();
  };
}
