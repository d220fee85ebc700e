import { mean } from 'headrace/ml';
import { step } from 'headrace/pipeline';
import { ranksOf } from './evaluate.ts';
import type { Truth } from './exact.ts';
import type { Searched } from './score.ts';

interface ChooseInput {
  truth: Truth;
  /** What each of the two indexes found for the validation queries. */
  lopq: Searched[];
  baseline: Searched[];
}

/** A smaller lead, in standard errors, may well be gone on the test's queries. */
const LEAST_LEAD = 2;

/** Names the model that the gate judges: LOPQ if it clearly beats the baseline on the validation queries. */
export const choose = step(
  { pool: 'cpu' },
  async ({ truth, ...found }: ChooseInput, { artifacts, addDetails, warn }): Promise<'lopq' | 'lists'> => {
    const hitsOf = async (parts: Searched[]): Promise<number[]> =>
      (await ranksOf(parts, truth, artifacts)).map((rank) => Number(rank === 0));
    const [lopq, baseline] = [await hitsOf(found.lopq), await hitsOf(found.baseline)];
    addDetails({ validation: { queries: lopq.length, lopq: mean(lopq), baseline: mean(baseline) } });
    const leads = lopq.map((hit, query) => hit - baseline[query]);
    const error = Math.sqrt(mean(leads.map((lead) => lead ** 2)) / leads.length);
    if (mean(leads) > LEAST_LEAD * error) return 'lopq';
    warn(
      'LOPQ does not clearly beat its baseline on the validation queries, so the gate judges a search for a recall, as the model lists.',
    );
    return 'lists';
  },
);
