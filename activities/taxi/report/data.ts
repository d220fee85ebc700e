// What the report's script draws from. Hours and days count from 1970, as in lib/time.ts.

export interface DistrictData {
  name: string;
  /** An SVG path in the map's `view`. */
  path: string;
  mean: number;
  rmse: number;
  mpe: number | null;
  /** Per hour of `ReportData.hours`. */
  actual: number[];
  predicted: number[];
  low: number[];
  high: number[];
}

export interface ImportanceData {
  model: string;
  /** Shares of the total, largest first. */
  gain: [feature: string, share: number][];
  level: [feature: string, share: number][];
}

export interface ReportData {
  best: string;
  /** The model that `low` and `high` belong to. */
  bracketed: string;
  hours: number[];
  /** Busiest first. */
  districts: DistrictData[];
  map: { width: number; height: number; background: string; geographic: boolean };
  importance: ImportanceData[];
  trips: { firstDay: number; perDay: (number | null)[]; byHourOfWeek: (number | null)[] };
  weather?: { firstDay: number; elements: (number | null)[][] };
}
