/** What the report's script draws the map from. */
export interface ReportData {
  point: { lat: number; lon: number };
  /** `weight` is the seasonal distance kernel, as a share of the nearest station's. */
  stations: { name: string; lat: number; lon: number; km: number; weight: number }[];
}
