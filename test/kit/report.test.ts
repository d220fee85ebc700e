import { expect, it } from 'vitest';
import { z } from 'zod';
import { paramsInEffect } from '../../lib/pipeline/params-in-effect.ts';
import { renderPage } from '../../lib/report/page.ts';
import { logTicks } from '../../lib/report/ticks.ts';
import { scoreTable } from '../../lib/runs/tables.ts';
import { figure, mapChart, percent, section } from '../../public/report.ts';

const RESULT = { runId: 'r', rows: { read: 0 }, steps: { ran: 0, cached: 0 }, warnings: [], files: {} };
const pageOf = (result, params = []) =>
  renderPage({ title: '', summary: '', markup: '' }, { ...RESULT, ...result }, [], params);
const textsOf = (markup: string, tag: string) =>
  [...markup.matchAll(new RegExp(`<${tag}\\b[^>]*>(.*?)</${tag}>`, 'g'))].map(([, text]) => text);

it('shows no sign on a zero, and MPE as a percentage', () => {
  expect([figure(-0.0004), figure(-0.4, 0), figure(-0.0006), percent(-0.001), percent(-0.1)]).toEqual([
    '0.000',
    '0',
    '-0.001',
    '0%',
    '-10%',
  ]);
  expect(scoreTable({ a: { r2: -1e-9, mpe: 0.4821 } }).rows).toEqual([['a', '0.000', '48.2%']]);
});

it('lists the parameters in effect, with their defaults and without the secrets of any address', async () => {
  const run = z.object({
    force: z.array(z.string()).default([]),
    seed: z.int().default(1),
    maxDepth: z.int().default(3),
    country: z.string().optional().describe('whose holidays to use (default: US)'),
    feeds: z.array(z.string()),
    title: z.string(),
  });
  const feeds = ['https://ann:hunter2@a.example/x.csv?sig=hunter2', 'postgres://ann:hunter2@db/sales?key=hunter2', 'b'];
  const input = { max_depth: '5', feeds, title: '<b>' };
  const params = await paramsInEffect({ kind: 'run', input }, { params: { run } });
  expect(textsOf(pageOf({}, params), 'td')).toEqual([
    ...['--max-depth', '5'],
    ...['--feeds', 'https://a.example/x.csv, postgres://db/sales, b'],
    ...['--title', '&#60;b&#62;'],
    ...['--seed', '1 (default)'],
    ...['--country', 'US (default)'],
  ]);
  expect(await paramsInEffect({ kind: 'run', input: { seed: 2 } }, undefined)).toMatchObject([
    { flag: '--seed', value: 2 },
  ]);
});

it('links to a file where the client saves it, whatever its name', () => {
  const names = ['a b#1?.csv', '/../logs\\50%.txt', 'javascript:x'];
  const page = pageOf({ files: Object.fromEntries(names.map((name) => [name, { name, size: 1 }])) });
  expect(new Set([...page.matchAll(/href="([^"]*)"/g)].map(([, href]) => href))).toEqual(
    new Set(['a%20b%231%3F.csv', 'logs/50%25.txt', 'javascript%3Ax', '#files']),
  );
});

it('has no card without content', () => {
  expect(textsOf(pageOf({ preview: { header: ['a'], rows: [] } }), 'h2')).toEqual([]);
  expect(section('Empty', '', false, []).markup).toBe('');
});

it('leaves room between the ticks of a narrow logarithmic axis', () => {
  expect(logTicks([15_000, 62_000], 330).ticks).toEqual([20_000, 40_000]);
  expect(logTicks([0.5, 2000], 1000).ticks).toEqual([1, 10, 100, 1000]);
});

it("draws a map's scale bar to scale, and takes the short way across the 180th meridian", () => {
  // On the equator, a degree is 111.3 km.
  const { markup } = mapChart({
    label: '',
    route: [
      { lat: 0, lon: 179.5 },
      { lat: 0, lon: -179.5 },
    ],
  });
  const lengthOf = (name) => {
    const [, from, to] = new RegExp(`class="${name}" d="M(\\d+) \\d+ (\\d+)`).exec(markup);
    return to - from;
  };
  expect(textsOf(markup, 'text')).toEqual(expect.arrayContaining(['20 km', '179.5°E', '180°', '0°', '0.5°S']));
  expect((111.3 * lengthOf('bar')) / lengthOf('route')).toBeCloseTo(20, 0);
});
