import { loadConfig } from '../../lib/config/load.ts';
import { reasonIn, secretsIn } from '../../lib/download/reason.ts';
import { step } from '../../lib/pipeline/step.ts';

export interface Failure {
  event: 'forecast failed' | 'retraining failed';
  forecast?: string;
  date?: string;
  runId: string;
  error: string;
}

/** Posts a failure to the config's webhook, if it has one. Its address is a secret, so no message names it. */
export const notify = step({ pool: 'io', cache: false }, async (failure: Failure, { settings }): Promise<null> => {
  const { webhook } = await loadConfig(settings);
  if (!webhook) return null;
  // `text` is what chat services show.
  const text = `${[failure.forecast, failure.date].filter(Boolean).join(' ')}: ${failure.event}: ${failure.error}`;
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ ...failure, text }),
  };
  const response = await fetch(webhook, {
    ...request,
    signal: AbortSignal.timeout(1000 * settings.downloads.timeoutSeconds),
  }).catch(() => undefined);
  if (!response) throw new Error('The webhook could not be reached.');
  if (response.ok) {
    await response.body?.cancel();
    return null;
  }
  // Chat services keep the secret in the path.
  const address = new URL(webhook);
  const secrets = [...secretsIn(address), ...address.pathname.split('/')];
  const reason = await reasonIn((response.body ?? []) as AsyncIterable<Uint8Array>, secrets);
  throw new Error(`The webhook answered ${response.status}${reason && `: "${reason}"`}.`);
});
