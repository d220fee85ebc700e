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
  mapChart,
  saveReport,
  scatterChart,
  section,
  table,
} from '../../public/report.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { stepBench } from '../support/steps.ts';

const specOf = ({ markup }) =>
  JSON.parse(/data-chart="(.*?)"/.exec(markup)[1].replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)));

async function show(...sections) {
  const { artifacts, folder } = await stepBench();
  const body = await saveReport(artifacts, { title: 'Charts', summary: '', sections });
  writeFileSync(join(folder, 'report.html'), renderShell(await artifacts.load(REPORT_BODY, body), ''));
  return openPage(join(folder, 'report.html'), { viewport: { width: 360, height: 700 } });
}

it('puts every finite value of a histogram into the bin that spans it', () => {
  const values = fc.array(fc.oneof(fc.integer({ min: -500, max: 500 }), fc.constant(Number.NaN)));
  fc.assert(
    fc.property(values, (given) => {
      fc.pre(given.some(Number.isFinite));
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
  const { page, faults } = await show(section('All', '', charts));
  const marks = ['line chart"] [aria-label="line"] path', 'bar"] rect', 'dot"] circle', 'rect"] rect', 'cell"] rect'];
  expect(await Promise.all(marks.map((mark) => page.locator(`[aria-label="${mark}`).count()))).toEqual([2, 3, 3, 2, 4]);
  expect([await page.locator('img').count(), (await page.getByText(text).count()) >= 4]).toEqual([0, true]);
  expect([await page.evaluate(() => document.documentElement.scrollWidth), faults]).toEqual([360, []]);
});

it('says so where a chart has no value', () => {
  const charts = [
    histogram({ values: [] }),
    lineChart({ x: [1], series: { a: [Number.NaN] } }),
    mapChart({ label: '' }),
  ];
  for (const { markup } of charts) expect(markup).toContain('no values to draw');
});

it.skipIf(noBrowser)('has ticks no finer than the values, names that do not overlap, and whole rows', async () => {
  const upTo = (length) => [...Array(length).keys()];
  const days = (length) => upTo(length).map((day) => new Date(Date.UTC(2024, 11, 30 + day)).toISOString().slice(0, 10));
  const axes = [...[1, 2, 3, 10, 400].map(days), ['2025-01', '2025-02'], ['2023-01', '2024-01'], [7], [1, 2], upTo(10)];
  const dots = upTo(200).map((at) => ({ name: `WM <b>Station ${at}`, lat: 55 + (at % 14), lon: 11 + (at % 13) }));
  const rows = upTo(40).map((row) => [`a_very_long_name_${'x'.repeat(80)}`, '2025-01-01 10:00', String(row)]);
  const { page, faults } = await show(
    section(
      'Lines',
      '',
      axes.map((x) => lineChart({ x, series: { y: x.map((_, at) => at), z: x.map(() => 1) } })),
    ),
    section('Map', '', mapChart({ label: 'Stations', dots })),
    section('Table', '', table({ header: ['name', 'time', 'row'], rows })),
  );
  const ticks = () =>
    page.$$eval('[aria-label="x-axis tick label"]', (groups) =>
      groups.map((group) => [...group.children].map((tick) => tick.textContent).join()),
    );
  const [one, two, three, ten, many, ...others] = await ticks();
  expect([one, two, three, ten, ...others]).toEqual([
    '30 Dec2024',
    '30 Dec2024,31 Dec',
    '30 Dec2024,31 Dec,1 Jan2025',
    '30 Dec2024,2 Jan2025,5 Jan,8 Jan',
    'Jan2025,Feb',
    '2023,2024',
    '7',
    '1,2',
    '0,2,4,6,8',
  ]);
  expect(many).toMatch(/Jan2025.*Jul/);
  // Plot puts this sign on a chart that it has doubts about.
  expect(await page.getByText('⚠').count()).toBe(0);

  const shownRows = () => page.locator('tbody tr:visible').count();
  expect(await shownRows()).toBe(12);
  await page.emulateMedia({ media: 'print' });
  expect(await shownRows()).toBe(40);
  await page.emulateMedia({ media: 'screen' });
  await page.locator('summary').press('Enter');
  expect(await shownRows()).toBe(40);
  expect(
    await page.$eval('.scroll', (box) => [box.scrollWidth - box.clientWidth, box.scrollHeight - box.clientHeight]),
  ).toEqual([0, 0]);

  for (const width of [260, 360, 1100]) {
    await page.setViewportSize({ width, height: 700 });
    const boxes = await page.$$eval('.map text', (texts) =>
      texts.map((text) => text.getBoundingClientRect().toJSON()).filter((box) => box.width > 0),
    );
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect([boxes.length > 3, boxes.filter((a) => boxes.some((b) => overlap(a, b)))]).toEqual([true, []]);
  }
  await expect.poll(async () => (await ticks())[3].split(',').length).toBe(10);
  expect((await ticks()).join()).not.toMatch(/[AP]M|\./);

  // 59°N 15°E is near Örebro, and 62°N 19°E is in the Bothnian Sea.
  const onLand = await page.$eval('.map .land', (land) => {
    const spots = [...land.closest('.map').querySelectorAll('.dot')];
    const isLand = (name) => {
      const { x, y, width } = spots.find((dot) => dot.textContent.endsWith(name)).getBoundingClientRect();
      return land.isPointInFill(
        new DOMPoint(x + width / 2, y + width / 2).matrixTransform(land.getScreenCTM().inverse()),
      );
    };
    return [isLand(' 4'), isLand(' 21')];
  });
  expect([onLand, await page.locator('b').count(), faults]).toEqual([[true, false], 0, []]);
});
