import { DefaultLogger, IllegalStateError, type Logger, makeTelemetryFilterString, Runtime } from '@temporalio/worker';

let installed: Logger | undefined;

/** The log of Temporal's SDK and of the compute processes. It is silent unless `HEADRACE_LOG` names a level. */
export function engineLog(): Logger {
  if (installed) return installed;
  const wanted = process.env.HEADRACE_LOG?.toUpperCase();
  const level = (['DEBUG', 'INFO', 'WARN', 'ERROR'] as const).find((name) => name === wanted);
  installed = level ? new DefaultLogger(level) : new DefaultLogger('ERROR', () => {});
  // A program that has a Temporal worker of its own has installed the runtime already, and keeps its own log.
  try {
    Runtime.install({
      logger: installed,
      telemetryOptions: {
        logging: { filter: makeTelemetryFilterString({ core: 'WARN', other: 'ERROR' }), forward: {} },
      },
      // Each command decides for itself what a signal means.
      shutdownSignals: [],
    });
  } catch (error) {
    if (!(error instanceof IllegalStateError)) throw error;
  }
  return installed;
}
