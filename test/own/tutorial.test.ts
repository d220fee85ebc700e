import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { workbook } from '../read/files.ts';
import { dateOf } from '../series/shops.ts';
import { ROOT, readCsv } from '../support/files.ts';
import { installedProject, typed } from '../support/installed.ts';
import { startDev, write } from '../support/project.ts';
import { startServe } from '../support/serve.ts';

let folder, dev;
beforeAll(async () => {
  folder = installedProject();
  dev = await startDev(folder);
});
afterAll(() => dev?.stop());

/** Writes a page's files and runs its commands, in order. It answers with what each command printed. */
async function follow(page: string) {
  const printed = [];
  let server;
  for (const [, kind, code] of readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    if (kind === 'sh') {
      const lines = code.split('\n').map((line) => line.replace(/\s+#.*/, ''));
      for (const line of lines.filter((own) => /^(npx|node|curl) /.test(own))) {
        if (line !== 'npx headrace serve')
          printed.push(await typed(folder, line.replace('localhost:8501', server?.url)));
        else {
          server = await startServe(folder);
          onTestFinished(server.stop);
        }
      }
      continue;
    }
    for (const part of code.split(/^(?=\/\/ \S+\.\w+(?:, at the end)?$)/m)) {
      const [, path, atEnd] = /^\/\/ (\S+?)(, at the end)?\n/.exec(part);
      if (atEnd) appendFileSync(join(folder, path), part);
      else write(folder, { [path]: part });
    }
  }
  return printed;
}

it("runs the README's forecast and its pipeline", async () => {
  const sales = Array.from(
    { length: 400 },
    (_, row) => `${1 + (row % 4)},${row % 3 ? 'north' : 'south'},${100 * (1 + (row % 4))}`,
  );
  write(folder, {
    'sales.csv': ['rooms,district,price', ...sales, '2,north,'].join('\n'),
    'listings.csv': 'district,rooms\neast,3\n',
  });
  const days = Array.from({ length: 91 }, (_, day) => [dateOf(day), (day % 7 === 5 ? 200 : 100) + (day % 3)]);
  writeFileSync(join(folder, 'sales.xlsx'), workbook({ Sales: [['Date', 'Sales'], ...days] }));
  const [forecast, , predicted, served] = await follow('README.md');
  const steps = readCsv(join(folder, /^Forecast +(\S+)/m.exec(forecast)[1]));
  expect([steps.length, steps[5].time, Math.round(steps[5].predicted / 10)]).toEqual([28, dateOf(96), 20]);
  const [row] = readCsv(join(folder, /^Predictions +(\S+)/m.exec(predicted)[1]));
  expect(Number(row.predicted)).toBeCloseTo(300, 0);
  expect(served).toMatch(/"predicted":(299\.9|300\b)/);
});

it('runs the tutorial, and prints what it says', async () => {
  const printed = (await follow('docs/tutorial.md')).join('\n');
  const claims = [
    '4 ran, 0 cached',
    '2 ran, 2 cached',
    '120 read, 120 kept',
    'sales version 1 is current',
    'loses to version 1',
  ];
  for (const claim of claims) expect(printed).toContain(claim);
  // Saturdays sell from 90 to 100.
  expect(printed).toMatch(/Version 1 expects 9\d sales/);
  expect(printed).toMatch(/Tests +2 passed/);
  const forecasts = join(folder, '.headrace/store/forecasts/shop');
  expect(readdirSync(forecasts)).toEqual(['2025-04-28', '2025-04-29', 'index.html', 'latest.json']);

  const [forecast] = readCsv(join(forecasts, '2025-04-28/predictions.csv'));
  const { sold } = readCsv(join(folder, 'sales.csv')).find(({ date }) => date === '2025-04-28');
  expect(JSON.parse(readFileSync(join(forecasts, '2025-04-28/forecast.json'), 'utf8')).value.score).toEqual({
    error: expect.closeTo(Math.abs(forecast.predicted - sold), 3),
    baseline: expect.closeTo(Math.abs(forecast.baseline - sold), 3),
  });
}, 400_000);
