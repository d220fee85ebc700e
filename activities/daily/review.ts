import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import type { Asked, Tracked } from '../../lib/forecasts/tracking.ts';
import { mean } from '../../lib/ml/statistics.ts';
import { step } from '../../lib/pipeline/step.ts';
import { Registry } from '../../lib/registry/registry.ts';
import { parseDay } from '../../lib/time.ts';
import { figure } from '../../lib/wording.ts';
import { saveTrackRecord } from './report/track-record.ts';

/** A model has drifted when it loses to the baseline over its last scored days. */
const [FEWEST_DAYS, MOST_DAYS] = [3, 7];

export interface ReviewInput extends Asked, Pick<Tracked, 'scores'> {
  name: string;
  retrainAfterDays: number;
}

/** Records the scores that have come in, and says why the model should be trained again, if it should. */
export const review = step(
  { pool: 'io', cache: false },
  async ({ name, date, scores, ...input }: ReviewInput, { artifacts: { store } }): Promise<{ retrain?: string }> => {
    const forecasts = new Forecasts(store);
    for (const [at, own] of input.forecasts.entries())
      if (scores[at]) await forecasts.score(name, own.date, own.predictions, scores[at]);
    const all = await forecasts.all(name);
    if (scores.some(Boolean)) await saveTrackRecord(name, all, store);

    const model = await new Registry(store).asOf(name, date);
    if (!model) return { retrain: 'there was no model' };
    const age = parseDay(date) - parseDay(model.data?.to ?? date) - 1;
    if (age >= input.retrainAfterDays) return { retrain: `the data of version ${model.version} was ${age} days old` };
    const recent = all
      .flatMap((own) => (own.date < date && own.version === model.version && own.score ? [own.score] : []))
      .slice(-MOST_DAYS);
    const [error, baseline] = [mean(recent.map((own) => own.error)), mean(recent.map((own) => own.baseline))];
    if (recent.length < FEWEST_DAYS || error <= baseline) return {};
    return {
      retrain: `version ${model.version} had drifted: an error of ${figure(error)} against the baseline's ${figure(baseline)}, over ${recent.length} days`,
    };
  },
);
