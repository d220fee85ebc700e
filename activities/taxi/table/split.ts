import { calendar, formatHour, InputError, parseDay, type Span } from 'headrace/pipeline';

/** Trains on the hours before `trainTo`, and is scored on `scored`. */
export interface Window {
  trainTo: number;
  scored: Span;
  /** Where more hours than this are scored, each district is scored on a sample of them. */
  mostScored?: number;
}

export interface Split {
  /** The last fifth of the training hours. Settings, the best model and the intervals are chosen on it. */
  validation: Window;
  test: Window;
}

/** The first scored hour may use counts up to `horizon` hours before it, and so may the model that predicts it. */
function windowOf(scored: Span, horizon: number): Window {
  return { trainTo: scored.from - horizon + 1, scored };
}

/** Splits the covered hours by time. The windows count from the first of them. */
export function splitHours(spans: Span[], horizon: number, testDay: string | undefined): Split {
  const hours = spans.flatMap(({ from, to }) => Array.from({ length: to - from }, (_, index) => from + index));
  const [start, last] = [hours[0], hours[hours.length - 1]];
  const range = `${formatHour(start)} to ${formatHour(last)}`;
  const testFrom = testDay === undefined ? lastFifth(hours) : parseDay(testDay) * 24;
  if (testDay !== undefined && (testFrom <= start || testFrom > last)) {
    throw new InputError(
      `--test-from ${testDay} leaves nothing to ${testFrom > last ? 'test' : 'train'} on: the data runs from ${range}.`,
    );
  }
  const test = windowOf({ from: testFrom - start, to: last + 1 - start }, horizon);
  const training = hours.filter((hour) => hour - start < test.trainTo);
  const validation = windowOf({ from: lastFifth(training) - start, to: test.trainTo }, horizon);
  if (training.length < 2 || validation.trainTo < 1) {
    throw new InputError(
      `The data runs from ${range}, which is too short to train, validate and test ${horizon} h ahead.`,
    );
  }
  return { validation, test };
}

/** The first hour of the last fifth. With ten days or more, it is moved back to midnight. */
function lastFifth(hours: number[]): number {
  const first = hours[Math.floor(hours.length * 0.8)];
  return hours.length >= 240 ? first - calendar.hourOfDay(first) : first;
}

/** Cuts the known test hours into blocks. Each is predicted by models trained on everything before it. */
export function foldWindows(hours: Int32Array, folds: number, horizon: number): Window[] {
  if (folds > hours.length) throw new InputError(`--folds ${folds}: the test period has only ${hours.length} hours.`);
  return calendar.evenSpans([...hours], folds).map((scored) => windowOf(scored, horizon));
}
