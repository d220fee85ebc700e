import { STYLE } from '../../report/style.ts';

/** The reports' style, and what the console adds to it. */
export const CONSOLE_STYLE = `${STYLE}
:root { --good: #13733f; --bad: #b42323; --busy: #1b5fc4; --wait: #8a5a00; --fail: #fde8e8; }
@media (prefers-color-scheme: dark) {
  :root { --good: #5fd394; --bad: #ff8f8f; --busy: #7db3ff; --wait: #f0c05a; --fail: #3d1b1f; }
}
body { max-width: 1180px; padding-top: 0; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--c1); outline-offset: 2px; }
.skip { position: absolute; left: -999px; }
.skip:focus { left: 8px; top: 8px; padding: 8px; background: var(--card); z-index: 1; }
nav { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 clamp(10px, 3vw, 22px); margin-bottom: 20px; border-bottom: 1px solid var(--line); }
nav a { padding: 12px 0 10px; color: var(--faint); text-decoration: none; border-bottom: 2px solid transparent; }
nav a:hover, nav a[aria-current] { color: var(--ink); }
nav a[aria-current] { border-color: var(--c1); }
nav a:last-child { margin-left: auto; }
h1 { font-size: clamp(1.2rem, 4vw, 1.6rem); }
.lead { color: var(--faint); }
code, pre { font: 0.85rem/1.5 ui-monospace, monospace; }
code { padding: 1px 5px; background: var(--page); border: 1px solid var(--line); border-radius: 5px; user-select: all; }
pre { margin: 8px 0; padding: 10px 12px; white-space: pre-wrap; background: var(--page); border-radius: 8px; }
pre.command { user-select: all; }
.warning + .scroll, .lead + .links { margin-top: 10px; }
.error { padding: 10px 12px; border-radius: 8px; background: var(--fail); }

.completed, .done, .current, .accepted { --state: var(--good); --sign: '✓'; }
.cached { --state: var(--faint); --sign: '↺'; }
.running { --state: var(--busy); --sign: '●'; }
.failed, .refused, .rejected, .missed, .unreadable { --state: var(--bad); --sign: '✕'; }
.interrupted, .retrying, .stopped, .awaiting-approval { --state: var(--wait); --sign: '!'; }
.cancelled, .rolled-back, .accepted { --state: var(--faint); }
.cancelled, .rolled-back { --sign: '–'; }
.badge { color: var(--state); font-weight: 500; white-space: nowrap; }
.badge::before { content: var(--sign) / ''; margin-right: 5px; }

.records { margin-top: 8px; font-size: 0.9rem; }
.records td { white-space: normal; overflow-wrap: break-word; }
.records td.n, .records time { white-space: nowrap; }
.records .long { overflow-wrap: anywhere; }
.even table { table-layout: fixed; }
.pick { display: flex; align-items: flex-start; gap: 8px; }
.pick input { flex: none; width: 17px; height: 17px; margin: 2px 0 0; }
@media (max-width: 760px) {
  .records, .records tbody, .records tr { display: block; }
  .records thead, .records td:empty { display: none !important; }
  .records tr { padding: 8px 0; border-bottom: 1px solid var(--line); }
  .records td, .records td.n, .records .n + .t { display: block; padding: 1px 0 1px 7.5em; border: 0; text-align: left; white-space: normal; overflow-wrap: anywhere; }
  .records td::before { content: attr(data-name); float: left; width: 7.2em; margin-left: -7.5em; color: var(--faint); }
  .records td:first-child { padding-left: 0; font-weight: 500; }
  .records td:first-child::before { content: none; }
}
.facts { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 4px 20px; margin: 8px 0 0; }
.facts dt { font-size: inherit; }
.facts dd { margin: 0; min-width: 0; }
.filters { display: flex; flex-wrap: wrap; align-items: end; gap: 8px 12px; }
.filters label { display: grid; flex: 1 1 125px; min-width: 0; color: var(--faint); font-size: 0.875rem; }
.filters select, .filters input { width: 100%; min-height: 38px; padding: 4px 8px; color: var(--ink); font: inherit; background: var(--page); border: 1px solid var(--line); border-radius: 8px; }
.bar { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 8px 16px; margin-top: 12px; }
.bar p { margin: 0; }

.columns { display: flex; flex-wrap: wrap; gap: 0 16px; align-items: flex-start; }
.columns > :first-child { flex: 1 1 auto; min-width: 0; max-width: 100%; }
.columns > :last-child { flex: 99 1 400px; min-width: 0; }
.columns section { margin-bottom: 0; }
.graph { margin-top: 10px; overflow-x: auto; }
.legend { width: 0; min-width: 100%; margin-bottom: 0; text-align: center; }
.graph svg { display: block; margin: 0 auto; }
.graph path { fill: none; stroke: var(--faint); stroke-width: 1.25; }
.graph path.order { stroke-dasharray: 4 4; }
.graph marker path { fill: var(--faint); stroke: none; }
.graph rect { fill: var(--card); stroke: var(--state); stroke-width: 1.5; }
.graph a:hover rect, .graph a:focus rect, .graph .running rect { stroke-width: 2.5; }
.graph .failed rect { fill: var(--fail); }
.graph text { fill: var(--ink); font-size: 14px; font-weight: 600; }
.graph text.small { fill: var(--faint); font-size: 11.5px; font-weight: 400; }
.graph text.state { fill: var(--state); font-size: 11.5px; font-weight: 500; }
.timeline { margin-top: 8px; display: grid; grid-template-columns: fit-content(35%) 1fr; align-items: center; gap: 3px 10px; font-size: 0.85rem; }
.timeline svg { width: 100%; height: 16px; background: var(--page); border-radius: 3px; }
.timeline rect { fill: var(--state); }
.timeline .axis { display: flex; grid-column: 2; justify-content: space-between; color: var(--faint); }
.stage { border-bottom: 1px solid var(--line); }
.stage > summary { padding: 6px 0; cursor: pointer; }
.stage > summary b, .stage > summary .badge { margin-right: 6px; }
`;
