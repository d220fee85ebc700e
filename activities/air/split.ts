import { calendar, formatDay, InputError, parseDay, type Ref, type Span, step } from 'headrace/pipeline';
import { count } from 'headrace/report';
import { MODELS, seesImages } from './models/model.ts';
import type { Params } from './pipeline.ts';
import { DAYS, type Day } from './table/days.ts';
import type { Task } from './train.ts';

const FEWEST_DAYS = 20;

export interface Split {
  /** The days that are forecast in the test. */
  test: Span;
  /** For each model, a fit for each validation fold, and one on all training days. */
  tasks: Task[];
  /** For each model, a fit on the test days too, for `--refit`. */
  refits: Task[];
}

/** Splits the days by time, and plans the fits. If any model sees images, all are scored on the days that have one. */
export const split = step(
  { pool: 'cpu' },
  async (
    input: { days: Ref<Day[]>; hasImages: boolean } & Pick<Params, 'testFrom' | 'testTo' | 'folds' | 'seed'>,
    { artifacts, warn },
  ): Promise<Split> => {
    const { testFrom, testTo } = input;
    const days = (await artifacts.load(DAYS, input.days)).filter(({ actual }) => actual > 0);
    const end = testTo ? parseDay(testTo) + 1 : (days.at(-1)?.target ?? 0) + 1;
    const before = days.filter(({ target }) => target < end);
    const start = testFrom ? parseDay(testFrom) : (before[Math.floor(0.8 * before.length)]?.target ?? end);
    const [training, test] = [
      before.filter(({ target }) => target < start),
      before.filter(({ target }) => target >= start),
    ];
    const have =
      days.length > 0
        ? `The readings give ${count(days.length)} pairs of whole days, from ${formatDay(days[0].target)} to ${formatDay(days[days.length - 1].target)}.`
        : 'No two days in a row are whole.';
    if (test.length === 0 && (testFrom || testTo))
      throw new InputError(`--test-from and --test-to leave nothing to test on. ${have}`);
    if (training.length < FEWEST_DAYS)
      throw new InputError(`Training needs ${FEWEST_DAYS} days before the test, and has ${training.length}. ${have}`);

    const [pictured, tested] = [training, test].map((part) => part.filter(({ pixels }) => pixels));
    const withImages = pictured.length >= FEWEST_DAYS && tested.length > 0;
    const models = MODELS.filter((name) => name !== 'baseline').filter((name) => withImages || !seesImages(name));
    const lack = input.hasImages
      ? `Only ${pictured.length} training days and ${tested.length} test days have a usable image`
      : 'There are no images';
    if (!withImages) warn(`${lack}, so cnn, forest and combined are skipped.`);
    if (withImages && tested.length < test.length)
      warn(`All models are scored on the ${tested.length} of ${test.length} test days that have a usable image.`);

    const dealt = withImages ? pictured : training;
    const folds = Math.min(input.folds, Math.floor(dealt.length / 5));
    const testDays = { from: start, to: end };
    const validation = calendar.evenSpans(
      dealt.map(({ target }) => target),
      folds,
      start,
    );
    const parts = [...validation.map((targets) => ({ targets, isFold: true })), { targets: testDays }];
    const shared = { days: input.days, training: { from: training[0].target, to: start }, seed: input.seed };
    return {
      test: testDays,
      tasks: models.flatMap((model) => parts.map((part) => ({ model, ...shared, ...part }))),
      refits: models.map((model) => ({
        model,
        ...shared,
        training: { ...shared.training, to: end },
        targets: { from: end, to: end },
      })),
    };
  },
);
