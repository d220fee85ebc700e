// The three views of a run's stages: the graph's nodes, the timeline, and each stage's items.
import { duration } from '../../duration.ts';
import { type Html, html } from '../../report/html.ts';
import { count, counted } from '../../wording.ts';
import type { GraphNode } from './graph.ts';
import { badge, type Cell, records } from './layout.ts';
import { retriesOf, type Stage } from './stages.ts';

const MOST_ITEMS = 50;
/** Of the timeline's width. Bars that are nearer than this are drawn as one. */
const THINNEST = 0.004;

/** Such as `5 items · 2.4 s · 2 cached · 1 retry`. */
function detailOf(stage: Stage): string {
  const [{ size }, retries] = [stage, retriesOf(stage)];
  const cached = stage.items.filter((item) => item.cached).length;
  const isTimed = stage.to > stage.from || stage.items.length > 0;
  const done = stage.items.length;
  return [
    size > 1 && (done < size && done > 0 ? `${count(done)} of ${count(size)}` : counted(size, 'item')),
    isTimed && duration(stage.to - stage.from),
    cached > 0 && stage.state !== 'cached' && `${count(cached)} cached`,
    retries > 0 && `${count(retries)} ${retries === 1 ? 'retry' : 'retries'}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

export function nodeOf(stage: Stage, index: number): GraphNode {
  const { name, state } = stage;
  return {
    name,
    state,
    stateText: state,
    detail: detailOf(stage),
    isFolded: stage.size > 1,
    href: `#stage-${index}`,
  };
}

/** A row for each stage, with a bar wherever one of its items was running. */
export function drawTimeline(stages: Stage[], span: { from: number; to: number }): Html {
  const length = Math.max(1, span.to - span.from);
  const share = (time: number): number => Math.min(1 - THINNEST, Math.max(0, (time - span.from) / length));
  const percentage = (value: number): string => `${(100 * value).toFixed(2)}%`;
  const rows = stages.map(({ name, items, running, failures, to: end }) => {
    const spans = [
      ...items.map(({ from, to, cached }) => ({ from, to, state: cached ? 'cached' : 'done' })),
      ...running.map(({ startedAt }) => ({ from: Date.parse(startedAt), to: end, state: 'running' })),
      ...failures.map(({ at }) => ({ from: Date.parse(at), to: Date.parse(at), state: 'failed' })),
    ];
    const bars: typeof spans = [];
    for (const { from, to, state } of spans) {
      const bar = { from: share(from), to: Math.max(share(to), share(from) + THINNEST), state };
      const last = bars.findLast((other) => other.state === state);
      if (last && bar.from >= last.from && bar.from <= last.to) last.to = Math.max(last.to, bar.to);
      else bars.push(bar);
    }
    const drawn = bars.map(
      ({ from, to, state }) =>
        html`<rect class="${state}" x="${percentage(from)}" width="${percentage(to - from)}" height="16" rx="2"/>`,
    );
    const label = `From ${duration(Math.min(...bars.map((bar) => bar.from), 1) * length)} to ${duration(end - span.from)}`;
    return html`<span>${name}</span><svg role="img" aria-label="${label}">${drawn}</svg>`;
  });
  return html`<div class="timeline">${rows}<div class="axis"><span>0</span><span>${duration(length / 2)}</span><span>${duration(length)}</span></div></div>`;
}

/** Of a large fan-out, it lists the unfinished items, then the retried ones, then the slowest. */
export function describeStage(stage: Stage, index: number): Html {
  const { name, state, items, running, failures, to: now } = stage;
  const notable =
    items.length > MOST_ITEMS
      ? items.toSorted((a, b) => b.attempt - a.attempt || b.to - b.from - (a.to - a.from)).slice(0, MOST_ITEMS)
      : items;
  const row = (label: string | undefined, outcome: Cell, attempt: number, time?: number): { cells: Cell[] } => ({
    cells: [
      html`<span class="long">${label ?? name}</span>`,
      outcome,
      String(attempt),
      time !== undefined && duration(time),
    ],
  });
  const rows = [
    ...failures.slice(0, MOST_ITEMS).map(({ label, attempt }) => row(label, badge('failed'), attempt)),
    ...running.map(({ label, attempt, progress, startedAt }) =>
      row(label, html`${badge('running')} ${progress}`, attempt, now - Date.parse(startedAt)),
    ),
    ...notable.map(({ label, cached, attempt, from, to }) =>
      row(label, badge(cached ? 'cached' : 'done'), attempt, to - from),
    ),
  ];
  return html`<details class="stage" id="stage-${index}"><summary><b>${name}</b> ${badge(state)} <span class="note">${detailOf(stage)}</span></summary>
${notable.length < items.length && html`<p class="note">Of the ${count(items.length)} finished items, these are the retried and the slowest.</p>`}
${rows.length > 0 ? records(['item', 'outcome', 'attempt#', 'time#'], rows) : html`<p class="note">Its worker stopped before it ended.</p>`}</details>`;
}
