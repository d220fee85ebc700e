// What the report's script draws from. Hours and days count from 1970, as in lib/time.ts.

interface DistrictData {
  name: string;
  /** Among the table's districts. */
  index: number;
  mean: number;
  rmse: number;
  mpe: number | null;
  /** Per hour of `ReportData.hours`. */
  actual: number[];
  predicted: number[];
  low: number[];
  high: number[];
}

export interface ReportData {
  best: string;
  hours: number[];
  /** Busiest first. */
  districts: DistrictData[];
}
