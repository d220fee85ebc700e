import { formatDay, InputError, parseDay, type Ref, type Span, step } from 'headrace/pipeline';
import { count } from 'headrace/report';
import { MODELS, type ModelName, seesImages } from './models/model.ts';
import type { AirParams } from './params.ts';
import { DAYS, type Day } from './table/days.ts';

const FEWEST_DAYS = 20;

/** Spans are of the days that are forecast. */
export interface Split {
  training: Span;
  /** Blocks of the training days. Each is validated by a fit on the others. */
  folds: Span[];
  test: Span;
  /** Those to fit. With any that sees images, all are scored on the days that have one. */
  models: Exclude<ModelName, 'baseline'>[];
  warnings: string[];
}

export const split = step(
  import.meta.url,
  async (
    input: { days: Ref<Day[]>; hasImages: boolean } & Pick<AirParams, 'testFrom' | 'testTo' | 'folds'>,
    { artifacts },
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
    const warnings = withImages ? [] : [`${lack}, so cnn, forest and combined are skipped.`];
    if (withImages && tested.length < test.length)
      warnings.push(
        `All models are scored on the ${tested.length} of ${test.length} test days that have a usable image.`,
      );

    const dealt = withImages ? pictured : training;
    const folds = Math.min(input.folds, Math.floor(dealt.length / 5));
    const edges = Array.from(
      { length: folds + 1 },
      (_, fold) => dealt[Math.floor((fold * dealt.length) / folds)]?.target ?? start,
    );
    return {
      training: [training[0].target, start],
      folds: edges.slice(1).map((to, fold) => [edges[fold], to]),
      test: [start, end],
      models,
      warnings,
    };
  },
);
