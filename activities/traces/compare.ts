import { mean } from 'headrace/ml';
import { type Comparison, step } from 'headrace/pipeline';
import { DIGESTS, type TracesModel } from './models/model.ts';
import { loadTestRows } from './models/test-rows.ts';
import type { Classified } from './score.ts';
import type { Split } from './split.ts';

type Contender = { model: TracesModel; classified: Classified[] };

/** Both versions' accuracy on the test traces that neither was trained on. */
export const compare = step(
  { pool: 'cpu' },
  async (
    input: { tests: Split['tests']; candidate: Contender; current: Contender },
    { artifacts },
  ): Promise<Comparison> => {
    const { tests, candidate, current } = input;
    const lists = await Promise.all(
      [candidate, current].map(({ model }) => (model.trainedOn ? artifacts.load(DIGESTS, model.trainedOn) : [])),
    );
    const seen = new Set(lists.flat());
    const hitsOf = async ({ model, classified }: Contender): Promise<number[]> =>
      (await loadTestRows(tests, classified, artifacts))
        .filter(({ digest }) => !seen.has(digest))
        .map(({ actual, predicted }) => Number(model.classes[predicted] === candidate.model.classes[actual]));
    const [own, other] = [await hitsOf(candidate), await hitsOf(current)];
    if (own.length === 0) return { incomparable: 'every test trace was trained on' };
    return { rows: own.length, candidate: mean(own), current: mean(other) };
  },
);
