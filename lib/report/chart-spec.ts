// What a chart's element tells the script that draws it. A missing value is null.
export interface AxisLabels {
  xLabel?: string;
  yLabel?: string;
}

type Values = (number | null)[];

export type ChartSpec =
  | ({
      kind: 'line';
      x: number[];
      isTime: boolean;
      series: { name: string; values: Values }[];
      band?: { low: Values; high: Values };
    } & AxisLabels)
  | { kind: 'bar'; labels: string[]; values: Values; label?: string }
  | ({ kind: 'scatter'; x: number[]; y: number[]; diagonal: boolean } & AxisLabels)
  | { kind: 'histogram'; edges: number[]; counts: number[]; label?: string }
  | { kind: 'confusion'; classes: string[]; counts: number[][] };
