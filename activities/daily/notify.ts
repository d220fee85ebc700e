import { loadConfig } from '../../lib/config/load.ts';
import { step } from '../../lib/steps/step.ts';

export interface Failure {
  event: 'forecast failed' | 'retraining failed';
  forecast?: string;
  date?: string;
  runId: string;
  error: string;
}

/** Posts a failure to the config's webhook, if it has one. Its address is a secret, so no message names it. */
export const notify = step(
  import.meta.url,
  async (failure: Failure, { settings }): Promise<null> => {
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
    await response?.body?.cancel();
    if (response?.ok) return null;
    throw new Error(response ? `The webhook answered ${response.status}.` : 'The webhook could not be reached.');
  },
  { cache: false },
);
