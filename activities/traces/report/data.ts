/** What the report's script draws from. */
export interface ReportData {
  classes: string[];
  /** actual × predicted, with one more column for NA. */
  confusion: number[][];
  /** The names of the curves. */
  figures: string[];
  folds: { history: Record<string, number>[]; bestEpoch: number }[];
}
