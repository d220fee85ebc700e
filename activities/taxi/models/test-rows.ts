import { coverage, mean } from 'headrace/ml';
import { defineFormat } from 'headrace/pipeline';
import { WEEK_HOURS } from '../week.ts';
import { Scorer, type Scores } from './scores.ts';

/** One district's test rows. Each array has a value for every hour. */
export interface DistrictTest {
  actual: Float64Array;
  models: Record<string, Float64Array>;
  low: Float64Array;
  high: Float64Array;
}

/** A district's first test rows, with its mean and its scores over all of them. */
interface DistrictSummary extends DistrictTest {
  mean: number;
  scores: Record<string, Scores>;
}

/** What the report needs of the test rows. */
export interface TestRows {
  /** All of them, of which the districts hold the first. */
  hours: Int32Array;
  districts: DistrictSummary[];
  /** Boosting's interval, or the best model's where boosting was not trained. */
  interval: { model: string; coverage: number };
}

/** In version 1, each array was districts × hours. */
interface AllRows extends Pick<DistrictTest, 'actual' | 'models'> {
  hours: number[];
  interval: { model: string; low: Float64Array; high: Float64Array };
}

export const TEST_ROWS = defineFormat<TestRows>('taxi-test-rows', 2, { 1: byDistrict });

/** The districts × weeks that a report carries, which keeps it near 3 MB. */
export const MOST_WEEKS_SHOWN = Math.floor(200_000 / WEEK_HOURS);

/** Scores the test rows a district at a time, and keeps only what the report shows of them. */
export class TestTally {
  readonly districts: DistrictSummary[] = [];
  readonly #districtCount: number;
  readonly #scorers: Record<string, Scorer> = {};
  #known = 0;
  #covered = 0;

  constructor(districtCount: number) {
    this.#districtCount = districtCount;
  }

  add(test: DistrictTest): void {
    const { actual, models, low, high } = test;
    for (const [name, predicted] of Object.entries(models))
      this.#scorers[name] = (this.#scorers[name] ?? new Scorer()).add(actual, predicted);
    for (let row = 0; row < actual.length; row++) {
      if (!Number.isNaN(actual[row])) this.#known++;
      if (actual[row] >= low[row] && actual[row] <= high[row]) this.#covered++;
    }
    this.districts.push(summarise(test, this.#districtCount));
  }

  get metrics(): Record<string, Scores> {
    return mapValues(this.#scorers, ({ scores }) => scores);
  }

  /** The share of the known rows that lie in their interval. */
  get coverage(): number {
    return this.#covered / this.#known;
  }
}

/** Keeps as many whole weeks as the report can show of each of that many districts. */
function summarise(test: DistrictTest, districts: number): DistrictSummary {
  const hours = WEEK_HOURS * Math.max(1, Math.floor(MOST_WEEKS_SHOWN / districts));
  const scores = mapValues(test.models, (predicted) => new Scorer().add(test.actual, predicted).scores);
  return { ...cut(test, 0, hours), mean: mean(test.actual), scores };
}

function cut({ actual, models, low, high }: DistrictTest, from: number, to: number): DistrictTest {
  const copy = (values: Float64Array): Float64Array => values.slice(from, to);
  return { actual: copy(actual), models: mapValues(models, copy), low: copy(low), high: copy(high) };
}

function mapValues<A, B>(record: Record<string, A>, change: (value: A) => B): Record<string, B> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

function byDistrict({ hours, actual, models, interval: { model, low, high } }: AllRows): TestRows {
  const length = actual.length / hours.length;
  const districts = Array.from({ length }, (_, at) =>
    summarise(cut({ actual, models, low, high }, at * hours.length, (at + 1) * hours.length), length),
  );
  return { hours: Int32Array.from(hours), districts, interval: { model, coverage: coverage(actual, low, high) } };
}
