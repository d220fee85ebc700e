/** In pixels. A map's label is shown from one of these widths of the map on. */
export const MAP_WIDTHS = [140, 200, 280, 360, 440, 640];

const LABEL_RULES = MAP_WIDTHS.map(
  (width) => `@container (width < ${width}px) { .map .from-${width} { display: none; } }`,
);

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --ink: #1a2230; --faint: #5b6575; --line: #dfe3ea;
  --c1: #1f66d0; --c2: #d9620f; --c3: #14866d; --c4: #9147c9; --c5: #8a7300; --c6: #c9306b; --c7: #66707c;
  --warn: #fff4d9; --pass: #e2f5ea; --sea: #d7e6f4;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f131a; --card: #181e28; --ink: #e6eaf0; --faint: #9aa5b5; --line: #2c3544;
    --c1: #6ea8ff; --c2: #ffa057; --c3: #4fd1b0; --c4: #c796f0; --c5: #e0c84d; --c6: #ff8ab5; --c7: #a3adba;
    --warn: #3a3014; --pass: #15342a; --sea: #172c45;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 1040px; margin: 0 auto; padding: 24px clamp(10px, 3vw, 24px) 48px; overflow-wrap: anywhere;
  background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif;
}
h1 { margin: 0; font-size: clamp(1.5rem, 5vw, 2rem); line-height: 1.2; }
h2 { margin: 0; font-size: 1.15rem; }
h3 { margin: 14px 0 4px; font-size: 0.95rem; }
a { color: var(--c1); }
p { margin: 6px 0 12px; }
section {
  margin: 16px 0; padding: clamp(12px, 3vw, 20px);
  background: var(--card); border: 1px solid var(--line); border-radius: 10px;
}
.note, dt, th { color: var(--faint); font-size: 0.875rem; }
.warning, .passed { margin: 12px 0 0; padding: 8px 12px; border-radius: 8px; background: var(--warn); }
.passed { background: var(--pass); }
.links { display: flex; flex-wrap: wrap; gap: 4px 20px; }
.scroll { overflow-x: auto; }
.folded summary { padding: 8px 0; color: var(--c1); cursor: pointer; }
@media screen { .folded:has(> details:not([open])) .rest { display: none; } }
.folded [open] .more, .folded details:not([open]) .fewer { display: none; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 10px 5px 0; border-bottom: 1px solid var(--line); text-align: left; white-space: nowrap; }
th { font-weight: 500; white-space: normal; overflow-wrap: normal; vertical-align: bottom; }
td { vertical-align: top; }
td.long { min-width: calc(10ch + 10px); white-space: normal; }
th:last-child, td:last-child { padding-right: 0; }
.n + .t { padding-left: 12px; }
.n { text-align: right; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(165px, 1fr)); gap: 12px; margin: 12px 0; }
.tiles dd { margin: 0; font-size: 1.2rem; font-weight: 600; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 300px), 1fr)); gap: 0 20px; }
.pair.always { grid-template-columns: 1fr 1fr; gap: 0 8px; }
.pair > *, .chart { min-width: 0; }
.chart svg { overflow: visible; --plot-background: var(--card); }
.chart { margin: 6px 0; }
.chart figure { margin: 0; }
.map { container-type: inline-size; width: 100%; margin: 0 auto; }
.map > svg { display: block; width: 100%; height: 100%; background: var(--page); border-radius: 8px; }
.map path { fill: none; fill-rule: evenodd; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.map .sea { fill: var(--sea); }
.map .land, .map .outlines { fill: var(--page); stroke: var(--faint); stroke-width: 0.6; stroke-opacity: 0.7; }
.map .outlines { fill: var(--line); stroke-opacity: 0.45; }
.map .graticule { stroke: var(--faint); stroke-opacity: 0.25; }
.map [data-area] { fill: var(--c1); stroke: var(--card); stroke-width: 0.6; }
.map .route { stroke: var(--c1); stroke-width: 1.8; }
.map .bar { stroke: var(--ink); stroke-width: 2.5; }
.map .dot { fill: var(--c1); }
.map .start { fill: var(--c2); }
.map .cross { stroke: var(--c2); stroke-width: 3; }
.label {
  font-size: 11px; fill: var(--ink); stroke: var(--page); stroke-width: 3; stroke-linejoin: round; paint-order: stroke;
  pointer-events: none;
}
.label circle { stroke-width: 2; }
.label.degree { fill: var(--faint); }
${LABEL_RULES.join('\n')}
.mosaic { display: flex; flex-wrap: wrap; gap: 2px; }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(145px, 1fr)); gap: 14px; font-size: 0.875rem; }
.gallery figure { margin: 0; }
.gallery figure > svg, .gallery img { display: block; width: 100%; background: var(--page); border-radius: 8px; }
.controls { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 12px; margin: 8px 0; }
.controls input[type=range] { flex: 1 1 160px; accent-color: var(--c1); }
output { font-variant-numeric: tabular-nums; }
button, select {
  max-width: 100%; min-width: 76px; min-height: 38px; padding: 4px 12px; font: inherit; color: inherit;
  background: var(--page); border: 1px solid var(--line); border-radius: 8px; cursor: pointer;
}
@media (max-width: 480px) {
  table { font-size: 0.875rem; }
  th, td { padding-right: 8px; }
  .tiles { display: flex; flex-wrap: wrap; gap: 12px 28px; }
}
@media print {
  .scroll { overflow: visible; }
  .folded details { display: none; }
  tr, figure, .chart, .map { break-inside: avoid; }
  h2, h3 { break-after: avoid; }
}
`;
