import { once } from 'node:events';
import type { Command } from 'commander';
import { LOOPBACK } from '../infra/ports.ts';
import { InputError } from '../lib/errors.ts';
import { DEFAULT_LIMITS, MEBIBYTE } from '../lib/serving/limits.ts';
import { onInterrupt } from './shared/interrupt.ts';
import { portOf } from './shared/port.ts';
import { print, say } from './terminal/output.ts';

type Options = Record<'port' | 'host' | 'maxBodyMb' | 'maxRows' | 'maxRequests' | 'timeoutSeconds', string>;

/** A body becomes one string, and V8 has none longer than 512 MiB. */
const MOST_BODY_MB = 500;
const DAY_SECONDS = 86_400;

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('answer predictions over HTTP, and show runs, models and forecasts in a console')
    .option('--port <N>', 'the port; 0 takes any free one', '8501')
    .option('--host <ADDRESS>', 'the address; any but loopback needs a token in HEADRACE_TOKEN', LOOPBACK)
    .option('--max-body-mb <N>', "the largest request's body, in MiB", `${DEFAULT_LIMITS.bodyBytes / MEBIBYTE}`)
    .option('--max-rows <N>', 'the most rows in a request', `${DEFAULT_LIMITS.rows}`)
    .option('--max-requests <N>', 'the most predictions in flight', `${DEFAULT_LIMITS.requests}`)
    .option('--timeout-seconds <N>', 'the longest that a prediction may take', `${DEFAULT_LIMITS.seconds}`)
    .action(async (options: Options) => {
      const port = portOf('--port', options.port);
      const limits = {
        bodyBytes: MEBIBYTE * limitOf('--max-body-mb', options.maxBodyMb, MOST_BODY_MB),
        rows: limitOf('--max-rows', options.maxRows),
        requests: limitOf('--max-requests', options.maxRequests),
        seconds: limitOf('--timeout-seconds', options.timeoutSeconds, DAY_SECONDS),
      };
      const interrupted = once(onInterrupt(), 'abort');
      const { serveProject } = await import('../infra/serve.ts');
      const token = process.env.HEADRACE_TOKEN?.trim() || undefined;
      const { url, store, ready, stop } = await serveProject({ host: options.host, port, token, limits, say });
      print(`Console      ${url}/\nPredictions  ${url}/v1/models\nStore        ${store}`);
      void ready.then(() => print('\nReady. Ctrl-C stops it.'));
      await interrupted;
      await stop();
    });
}

function limitOf(flag: string, text: string, most = 1e9): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
  throw new InputError(`${flag} ${text}: expected a whole number from 1 to ${most}.`);
}
