import type { Matrix } from 'headrace/ml';
import { calendar, defineFormat, type Ref, type Span, step } from 'headrace/pipeline';
import { anomalyTerms, TERM_COUNT } from './kernels/forecast.ts';
import type { History } from './kernels/history.ts';
import { type Archive, walk } from './kernels/walk.ts';

/** One validation fold's rows. */
export interface FoldRows {
  terms: Matrix;
  /** Each row's reading minus its normal. */
  departures: Float64Array;
  months: Uint8Array;
  /** The sums of squared errors of the models that need no fitting. */
  squares: Record<string, number>;
}

export const FOLD_ROWS = defineFormat<FoldRows>('temperature-fold', 1);

const MOST_A_DAY = 500;

/** Forecasts one validation fold, each day from the days before it, and gathers what the anomaly model is fitted to. */
export const validate = step(
  { pool: 'cpu' },
  async (
    { archive, widths, days }: { archive: Archive; widths: History['widths']; days: Span },
    { artifacts },
  ): Promise<Ref<FoldRows>> => {
    const [terms, departures, months]: number[][] = [[], [], []];
    const squares = { seasonal: 0, product: 0, sum: 0, baseline: 0 };
    await walk(archive, { widths, days }, artifacts, (history, { day, readings, ...all }) => {
      const stride = Math.ceil(all.targets.length / MOST_A_DAY);
      const thin = <T>(rows: T[]): T[] => rows.filter((_, at) => at % stride === Math.abs(day) % stride);
      const [targets, normals, actual] = [thin(all.targets), thin(all.normals), thin(Array.from(readings.value))];
      const products = history.products(day, targets);
      for (const [at, row] of anomalyTerms(history, day, targets, normals).entries()) {
        const { place, minute } = targets[at];
        terms.push(...row);
        departures.push(actual[at] - normals[at].normal);
        months.push(calendar.monthOf(day));
        squares.seasonal += (actual[at] - normals[at].seasonal) ** 2;
        squares.product += (actual[at] - products[at]) ** 2;
        squares.sum += (actual[at] - history.totals.sum(place, day, minute, widths.plain)) ** 2;
        squares.baseline += (actual[at] - history.totals.baseline(day, minute)) ** 2;
      }
    });
    return artifacts.save(FOLD_ROWS, {
      terms: { rows: departures.length, columns: TERM_COUNT, values: new Float32Array(terms) },
      departures: new Float64Array(departures),
      months: new Uint8Array(months),
      squares,
    });
  },
);
