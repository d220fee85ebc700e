/** What the report's script draws from. */
export interface ReportData {
  best: string;
  /** `low` and `high` are the ends of the best model's interval. */
  days: { date: string; today: number; actual: number; low: number; high: number }[];
  /** Each with its forecast per day, in µg/m³. */
  models: [name: string, predicted: number[]][];
}
