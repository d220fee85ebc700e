import { once } from 'node:events';
import { InputError } from '../../lib/errors.ts';
import type { PoolOptions, RunningPools } from '../../workers/start.ts';
import { onInterrupt } from './interrupt.ts';

/** Runs pools on the shared task queue until Ctrl-C or SIGTERM, or until `lost` rejects. */
export async function serve(
  options: Pick<PoolOptions, 'settings' | 'pipelines' | 'pools' | 'cluster' | 'graceSeconds'>,
  ready: (pools: RunningPools) => unknown,
  lost: Promise<void> = new Promise(() => {}),
): Promise<void> {
  const interrupted = once(onInterrupt(), 'abort');
  const { startPools } = await import('../../workers/start.ts');
  const pools = await startPools({ ...options, taskQueue: options.settings.server.taskQueue });
  await ready(pools);
  await Promise.race([interrupted, pools.ended, lost]);
  await pools.stop();
}

export function portOf(flag: string, text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) < 65_536) return Number(text);
  throw new InputError(`${flag} ${text}: expected a port number.`);
}
