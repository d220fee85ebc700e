import type { Forecast } from '../kernels/forecast.ts';
import type { Widths } from '../kernels/widths.ts';

/** What the report's script draws from. */
export interface ReportData {
  best: string;
  timeZone: string;
  curve: (Forecast & { hour: number })[];
  actual: [minute: number, value: number][];
  widths: { plain: Widths; seasonal: Widths };
  point: { lat: number; lon: number };
  /** `weight` is the seasonal distance kernel, as a share of the nearest station's. */
  stations: { name: string; lat: number; lon: number; km: number; weight: number }[];
  /** months × hours */
  errors?: (number | null)[];
}
