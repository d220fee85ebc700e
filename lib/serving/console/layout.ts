// What the console's pages share. Each is rendered here, whole, and a small script keeps it up to date.
import { Html, html } from '../../report/html.ts';
import { shellWord } from '../../shell.ts';
import type { Refusal } from '../refusal.ts';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

const TABS = { Runs: '/', Models: '/console/models', Forecasts: '/console/forecasts' };

export const runPath = (runId: string): string => `/console/runs/${encodeURIComponent(runId)}`;
export const modelPath = (name: string): string => `/console/models/${encodeURIComponent(name)}`;
export const forecastPath = (name: string): string => `/console/forecasts/${encodeURIComponent(name)}`;

export type Cell = Html | string | false | undefined;

export interface Page {
  title: string;
  tab?: keyof typeof TABS;
  /** Below the title. */
  lead?: Cell;
  content: Html;
  /** How often the page fetches itself again, in seconds. Default: never. */
  refresh?: number;
  status?: number;
}

export function pageResponse({ title, tab, lead, content, refresh, status = 200 }: Page): Response {
  const tabs = Object.entries(TABS).map(
    ([name, path]) => html`<a href="${path}" ${name === tab && new Html('aria-current="page"')}>${name}</a>`,
  );
  const { markup } = html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Headrace</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/console/style.css">
<script defer src="/console/live.js"></script>
${content.markup.includes('data-chart="') && html`<script defer src="/console/charts.js"></script>`}
</head>
<body>
<a class="skip" href="#main">Skip to the content</a>
<nav aria-label="Console"><b>Headrace</b>${tabs}<a href="/openapi.json">API</a></nav>
<p id="offline" class="warning" role="status" hidden>The server cannot be reached, or cannot read the store. This page may be out of date.</p>
<main id="main" data-refresh="${refresh ?? ''}">
<h1>${title}</h1>
${lead && html`<p class="lead">${lead}</p>`}
${content}
</main>
</body>
</html>
`;
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  };
  return new Response(markup, { status, headers });
}

export function errorPage({ status, message }: Refusal): Response {
  const title = status === 404 ? 'Not found' : 'This page cannot be shown';
  return pageResponse({ title, content: html`<p class="error">${message}</p>`, status });
}

/** A state in words, with a colour and a sign that say the same. */
export function badge(state: string, text = state): Html {
  return html`<span class="badge ${state.replaceAll(' ', '-')}">${text}</span>`;
}

export const link = (href: string, text: string): Html => html`<a href="${href}">${text}</a>`;

/** A `headrace` command, ready to be pasted. */
export function command(...args: string[]): Html {
  return html`<code>${['headrace', ...args].map(shellWord).join(' ')}</code>`;
}

/**
 * A table whose rows become cards on a narrow screen. A heading that ends in `#` is that of a column of figures. A row's
 * `id` lets an update keep what the reader has done with it. A column that no row fills is left out.
 */
export function records(header: string[], rows: { id?: string; cells: Cell[] }[]): Html {
  const columns = header
    .map((heading, at) => ({ at, name: heading.replace(/#$/, ''), kind: heading.endsWith('#') ? 'n' : 't' }))
    .filter(({ at }) => rows.some(({ cells }) => cells[at]));
  const body = rows.map(({ id, cells }) => {
    const shown = columns.map(({ at, name, kind }) => html`<td class="${kind}" data-name="${name}">${cells[at]}</td>`);
    return html`<tr ${id !== undefined && html`id="${id}"`}>${shown}</tr>`;
  });
  const head = columns.map(({ name, kind }) => html`<th scope="col" class="${kind}">${name}</th>`);
  return html`<table class="records"><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

/** Names and their values, one pair to a line. */
export function facts(pairs: [name: string, value: Cell][]): Html {
  return html`<dl class="facts">${pairs.map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
}
