/** What a prediction may ask of the server. */
export interface Limits {
  bodyBytes: number;
  /** Instances in one request, or rows in one of a forecaster's tables. */
  rows: number;
  /** Predictions that are being received, waiting or computed. */
  requests: number;
  /** From the end of a request's body to its answer. */
  seconds: number;
}

export const MEBIBYTE = 2 ** 20;

export const DEFAULT_LIMITS: Limits = { bodyBytes: 8 * MEBIBYTE, rows: 10_000, requests: 256, seconds: 60 };
