/** What the report's script draws from. */
export interface ReportData {
  best: string;
  /** The ends of its interval, as errors in the log. */
  interval: [number, number];
  days: { date: string; today: number; actual: number }[];
  /** Each with its forecast per day, in µg/m³. */
  models: [name: string, predicted: number[]][];
}
