// What a chart's element tells the script that draws it. A missing value is null.

/** How a line chart or a scatter chart lays out its axes. */
export interface Axes {
  xLabel?: string;
  yLabel?: string;
  /** Linear by default. A log axis leaves out the values that are not above zero. */
  xScale?: Scale;
  yScale?: Scale;
  /** Values that the y axis reaches whatever the data, such as `[0]`, or `[0, 1]` for a share. */
  yIncludes?: number[];
  /** In pixels. */
  height?: number;
}

export type Scale = 'linear' | 'log' | 'sqrt';

/** How a line chart's lines look, and what lies behind them. */
export interface LineStyle {
  /** Marks each value with a dot. */
  markers?: boolean;
  /** The name of a series to draw thicker. */
  highlight?: string;
  /** Shaded ranges of y, such as alert levels, in rising order. The first starts at zero, and the last needs no top. */
  zones?: { name: string; top?: number; colour: string }[];
}

type Values = (number | null)[];
type Series = { name: string; values: Values }[];

export type ChartSpec =
  | ({
      kind: 'line';
      x: Values;
      isTime: boolean;
      series: Series;
      dashed: Series;
      band?: { low: Values; high: Values };
      points: { x: number[]; y: number[] };
    } & Axes &
      LineStyle)
  | { kind: 'bar'; labels: string[]; values: Values; label?: string }
  | ({ kind: 'scatter'; x: number[]; y: number[]; names?: string[]; diagonal: boolean } & Axes)
  | { kind: 'histogram'; edges: number[]; counts: number[]; label?: string }
  | { kind: 'heatmap'; rows: string[]; columns: string[]; values: Values; label?: string; xLabel?: string }
  | { kind: 'confusion'; classes: string[]; columns: string[]; counts: number[][] };
