import type { LogEntry, Logger } from '@temporalio/worker';
import { DefaultLogger, makeTelemetryFilterString, Runtime } from './sdk.bundled.ts';

let installed: Logger | undefined;

/** For a long-lived worker. */
export interface Telemetry {
  /** Where the SDK serves its Prometheus metrics, as `host:port`. */
  metricsAddress?: string;
}

/**
 * The log of Temporal's SDK, the steps and the compute processes. With `telemetry`, it is JSON from the level `info`
 * on; without, it is silent. `HEADRACE_LOG` names another level. The first call decides.
 */
export function engineLog(telemetry?: Telemetry): Logger {
  if (installed) return installed;
  const wanted = process.env.HEADRACE_LOG?.toUpperCase();
  const level = (['DEBUG', 'INFO', 'WARN', 'ERROR'] as const).find((name) => name === wanted);
  installed = telemetry
    ? new DefaultLogger(level ?? 'INFO', writeJson)
    : level
      ? new DefaultLogger(level)
      : new DefaultLogger('ERROR', () => {});
  const logging = { filter: makeTelemetryFilterString({ core: 'WARN', other: 'ERROR' }), forward: {} };
  const metrics = telemetry?.metricsAddress ? { prometheus: { bindAddress: telemetry.metricsAddress } } : undefined;
  // Each command decides for itself what a signal means.
  Runtime.install({ logger: installed, telemetryOptions: { logging, metrics }, shutdownSignals: [] });
  return installed;
}

function writeJson({ level, message, meta, timestampNanos }: LogEntry): void {
  const { taskToken: _, ...fields } = meta ?? {};
  const entry = { time: new Date(Number(timestampNanos / 1_000_000n)), level: level.toLowerCase(), message, ...fields };
  const plain = (_key: string, value: unknown): unknown =>
    value instanceof Error ? value.message : typeof value === 'bigint' ? String(value) : value;
  process.stderr.write(`${JSON.stringify(entry, plain)}\n`);
}
