import { once } from 'node:events';
import { pipelines } from '../../activities/pipelines.ts';
import type { PoolOptions } from '../../workers/start.ts';
import { onInterrupt } from './interrupt.ts';

/** Runs pools on the shared task queue until Ctrl-C or SIGTERM, or until `lost` rejects. */
export async function serve(
  options: Pick<PoolOptions, 'settings' | 'pools' | 'cluster' | 'graceSeconds'>,
  ready: () => void,
  lost: Promise<void> = new Promise(() => {}),
): Promise<void> {
  const interrupted = once(onInterrupt(), 'abort');
  const { startPools } = await import('../../workers/start.ts');
  const pools = await startPools({ ...options, pipelines, taskQueue: options.settings.server.taskQueue });
  ready();
  await Promise.race([interrupted, pools.ended, lost]);
  await pools.stop();
}
