import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { REPORT_BODY } from '../../lib/report/body.ts';
import { renderShell } from '../../lib/report/page.ts';
import {
  barChart,
  confusionChart,
  heatmap,
  histogram,
  lineChart,
  saveReport,
  scatterChart,
  section,
} from '../../public/report.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { stepBench } from '../support/steps.ts';

const specOf = ({ markup }) =>
  JSON.parse(/data-chart="(.*?)"/.exec(markup)[1].replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)));

it('puts every finite value of a histogram into the bin that spans it', () => {
  const values = fc.array(fc.oneof(fc.integer({ min: -500, max: 500 }), fc.constant(Number.NaN)));
  fc.assert(
    fc.property(values, (given) => {
      const { edges, counts } = specOf(histogram({ values: given, bins: 8 }));
      const isIn = (value, bin) => value >= edges[bin] && (value < edges[bin + 1] || bin === counts.length - 1);
      expect(counts).toEqual(counts.map((_, bin) => given.filter((value) => isIn(value, bin)).length));
    }),
    { seed: 1 },
  );
});

it("keeps a long line's spike, and counts a confusion by actual and then by predicted class", () => {
  const values = Float64Array.from({ length: 100_000 }, (_, at) => (at === 77_777 ? 9 : 0));
  const { x, series } = specOf(lineChart({ x: [...values.keys()], series: { values } }));
  expect([x.length < 5000, x[series[0].values.indexOf(9)]]).toEqual([true, 77_777]);
  expect(specOf(confusionChart({ actual: [10, 2, 2], predicted: ['2', '2', '2'] }))).toMatchObject({
    classes: ['2', '10'],
    counts: [
      [2, 0],
      [1, 0],
    ],
  });
});

it('keeps the given classes in order, with a column for any other prediction', () => {
  const chart = confusionChart({ actual: ['a', 'b', 'b'], predicted: ['a', 'NA', 'a'], classes: ['b', 'a', 'c'] });
  expect(specOf(chart)).toMatchObject({
    columns: ['b', 'a', 'c', 'NA'],
    counts: [
      [0, 1, 0, 1],
      [0, 1, 0, 0],
      [0, 0, 0, 0],
    ],
  });
});

it('leaves out what a log axis cannot show, and keeps each name with its dot', () => {
  const dots = scatterChart({ x: [0, 2, 3], y: [1, Number.NaN, -1], names: ['a', 'b', 'c'], xScale: 'log' });
  expect(specOf(dots)).toMatchObject({ x: [3], y: [-1], names: ['c'] });
  const { series } = specOf(lineChart({ x: [1, 2, 3], series: { a: [5, 0, -1] }, yScale: 'log' }));
  expect(series[0].values).toEqual([5, null, null]);
});

it('refuses arrays of unequal lengths, and a time that it would have to guess', () => {
  expect(() => scatterChart({ x: [1, 2], y: [1] })).toThrow('2 values in x, and 1 in y');
  expect(() => lineChart({ x: ['01/02/2024'], series: { a: [1] } })).toThrow('ISO dates');
  expect(() => heatmap({ rows: ['a'], columns: [1, 2], values: [1] })).toThrow('1 rows × 2 columns');
});

it.skipIf(noBrowser)("draws each kind of chart at a phone's width, with users' text as text", async () => {
  const text = '"><img src=x>';
  const charts = [
    lineChart({
      x: ['2025-01-01', '2025-01-02', '2025-01-03'],
      series: { [text]: [1, Number.NaN, 2], b: [2, 3, 4] },
      band: { low: [0, 1, 1], high: [3, 4, 5] },
    }),
    barChart({ labels: [text, 'same', 'same'], values: [1, -2, 3] }),
    scatterChart({ x: [1, 2, 3, 4], y: [1, 4, Number.NaN, 2], diagonal: true, xLabel: text }),
    histogram({ values: [1, 2, 2, 5], bins: 2 }),
    confusionChart({ actual: [text, 'b'], predicted: ['b', 'b'] }),
  ];
  const { artifacts, folder } = await stepBench();
  const body = await saveReport(artifacts, { title: 'Charts', summary: '', sections: [section('All', '', charts)] });
  writeFileSync(join(folder, 'report.html'), renderShell(await artifacts.load(REPORT_BODY, body), ''));
  const { page, faults } = await openPage(join(folder, 'report.html'), { viewport: { width: 360, height: 700 } });
  const marks = ['line chart"] [aria-label="line"] path', 'bar"] rect', 'dot"] circle', 'rect"] rect', 'cell"] rect'];
  expect(await Promise.all(marks.map((mark) => page.locator(`[aria-label="${mark}`).count()))).toEqual([2, 3, 3, 2, 4]);
  expect([await page.locator('img').count(), (await page.getByText(text).count()) >= 4]).toEqual([0, true]);
  expect([await page.evaluate(() => document.documentElement.scrollWidth), faults]).toEqual([360, []]);
});
