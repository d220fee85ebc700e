import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mapConcurrently } from '../../lib/concurrently.ts';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { headrace, json, until } from '../support/cli.ts';
import { folderWith, readCsv } from '../support/files.ts';
import { pipelineFiles, startDev, WAIT_STEP, write } from '../support/project.ts';
import { clientOf } from '../support/serve.ts';

const HOSTILE = `<img src=x onerror="document.title='broken'">'$(false)`;
const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;
const homes = Array.from({ length: 200 }, (_, at) =>
  [at % 2 ? quoted(HOSTILE) : 'plain', at, 10 * at + 300 * (at % 2)].join(),
);

const folder = folderWith({
  'homes.csv': [`${quoted(HOSTILE)},area,price`, ...homes].join('\n'),
  'temporal.config.ts': 'export default { retries: { attempts: 2, firstDelaySeconds: 0.01 } };',
  ...pipelineFiles('steps', {
    steps: `export const part = step(import.meta.url, async (n) => { if (n < 0) throw new Error(${JSON.stringify(HOSTILE)}); return n; });
${WAIT_STEP}`,
    pools: { part: 'io', wait: 'io' },
    body: 'await hr.fanOut(steps.part, [1, 2, params.n], { label: () => params.mode }); await steps.wait();',
  }),
});
const store = new FolderStore(join(folder, '.headrace/store'));
let dev, server, runs;
const fromUi = (workflowId, input) =>
  dev.client.workflow.execute('steps', { workflowId, taskQueue: 'headrace', args: [input] });
const FAILED = `failed/${HOSTILE}`;

beforeAll(async () => {
  await headrace(folder, ['new', 'homes', '--template', 'table']);
  dev = await startDev(folder);
  server = clientOf((await dev.prints(/Console +(\S+)\//))[1]);
  const command = ['run', 'homes', '--data', 'homes.csv', '--target', 'price'];
  runs = [
    await json(folder, [...command, '--folds', '2']),
    await json(folder, [...command, '--folds', '3', '--seed', '2']),
  ];
  await fromUi(FAILED, { n: -1, mode: HOSTILE }).catch(() => {});
  for (const [date, score] of [
    ['2025-03-01', { error: 1, baseline: 3 }],
    ['2025-03-02', { error: 2, baseline: 1 }],
    ['2025-03-05'],
  ]) {
    const forecast = {
      name: 'homes',
      pipeline: 'homes',
      date,
      version: 1,
      runId: runs[0].runId,
      warnings: [HOSTILE],
      score,
    };
    await new Forecasts(store).publish(forecast, { 'predictions.csv': `id,predicted\n${quoted(HOSTILE)},4\n` });
  }
});
afterAll(() => dev?.stop());

it("answers under dev as predict does, and serves a run's report and files", async () => {
  const { files } = await json(folder, ['predict', 'homes', '--data', 'homes.csv']);
  const { body } = await server.predict('homes', { instances: readCsv(join(folder, 'homes.csv')) });
  expect(body.predictions).toEqual(
    readCsv(files.predictions).map(({ predicted }) => ({ predicted: expect.closeTo(+predicted, 3) })),
  );
  expect(await (await fetch(runs[0].reportUrl)).text()).toBe(readFileSync(runs[0].files.report, 'utf8'));
  expect((await server.ask(`/runs/${runs[0].runId}/predictions.csv`)).body).toBe(
    readFileSync(runs[0].files.predictions, 'utf8'),
  );
  for (const path of [
    '/runs/none',
    `/runs/${'x'.repeat(300)}`,
    `/runs/${runs[0].runId}/..%2Frun.json`,
    '/forecasts/%2E%2E/a.json',
  ])
    expect((await server.ask(path)).status, path).toBe(404);
});

describe.skipIf(noBrowser)('in Chromium', () => {
  it('shows a run as it goes, and keeps open what the reader has opened', async () => {
    write(folder, { hold: '' });
    await fromUi('cached', { n: -1 }).catch(() => {});
    const running = fromUi('live', { n: 3, mode: 'a part' });
    await until(() => new RunLog(store).get('live'));
    const { page, faults } = await openPage(`${server.url}/console/runs/live`);
    await page.getByRole('link', { name: /^wait: running/ }).waitFor();
    await page.getByRole('link', { name: /^part: done, 3 items · .* · 2 cached$/ }).press('Enter');
    rmSync(join(folder, 'hold'));
    await running;
    await page.getByRole('link', { name: /^wait: done/ }).waitFor();
    await page.locator('.lead .completed').waitFor();
    expect(await page.locator('#stage-0 tbody tr:visible').count()).toBe(3);
    expect(await page.evaluate(() => document.activeElement.closest('details')?.id)).toBe('stage-0');
    expect(await page.getByRole('link', { name: 'Open in the Temporal UI' }).getAttribute('href')).toMatch(
      /workflows\/live$/,
    );
    expect(faults).toEqual([]);
  });

  it('filters and compares runs by keyboard, as the command line does', async () => {
    const { page } = await openPage(`${server.url}/`);
    await page.getByLabel('Status').selectOption('failed');
    await page.getByRole('searchbox').fill('ONERROR');
    await page.keyboard.press('Enter');
    await page.waitForURL(/status=failed/);
    expect(await page.locator('tbody .pick a').allTextContents()).toEqual(['cached', FAILED]);
    await page.getByRole('link', { name: FAILED }).press('Enter');
    await page.getByRole('link', { name: /^part: failed, 2 of 3 .*1 retry$/ }).waitFor();
    expect(await page.locator('.error').textContent()).toContain(`${HOSTILE} (at pipelines/steps/steps.ts:2)`);

    await page.goto(`${server.url}/?pipeline=homes&kind=run`);
    for (const { runId } of runs) await page.getByLabel(`Compare ${runId}`).press('Space');
    await page.getByRole('button', { name: 'Compare' }).press('Enter');
    await page.waitForURL(/compare/);
    const shown = await page
      .locator('tbody tr')
      .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
    expect(shown).toContainEqual(['folds', '3', '2']);
    expect(shown).toContainEqual([
      'rmse, the best model',
      ...runs.toReversed().map(({ metrics, best }) => metrics[best].rmse.toFixed(3)),
    ]);
    const { stdout } = await headrace(folder, ['compare', runs[1].runId, runs[0].runId]);
    expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual(expect.arrayContaining(shown.slice(1)));
  });

  it("fits every page to a phone in the dark, keeps users' text as text, and has a curl example that works", async () => {
    const { page, faults } = await openPage(`${server.url}/`, {
      viewport: { width: 360, height: 700 },
      colorScheme: 'dark',
    });
    const wanted = {
      '/': HOSTILE,
      [`/console/runs/${encodeURIComponent(FAILED)}`]: HOSTILE,
      [`/console/runs/${runs[0].runId}`]: 'When the run ended, it was current: ',
      [`/console/compare?${new URLSearchParams([
        ['run', FAILED],
        ['run', 'cached'],
      ])}`]: HOSTILE,
      [`/?${new URLSearchParams({ q: `">${HOSTILE}`, pipeline: HOSTILE })}`]: 'No run fits',
      '/console/forecasts': 'homes',
      '/console/forecasts/homes': 'headrace schedule backfill 2025-03-03 2025-03-04 homes',
      '/console/models': 'rmse',
      '/console/models/homes': 'beats the baseline',
    };
    for (const [path, text] of Object.entries(wanted)) {
      await page.goto(server.url + path);
      expect(await page.locator('main').textContent(), path).toContain(text);
      const look = await page.evaluate(() => ({
        images: document.images.length,
        overflow: document.documentElement.scrollWidth - innerWidth,
        background: getComputedStyle(document.body).backgroundColor,
        crowded: [...document.querySelectorAll('td:empty')].filter((cell) => cell.offsetParent).length,
        undrawn: document.querySelectorAll('[data-chart]:empty').length,
      }));
      expect(look, path).toEqual({ images: 0, overflow: 0, background: 'rgb(15, 19, 26)', crowded: 0, undrawn: 0 });
    }
    expect(await page.locator('th').allTextContents()).toEqual([
      'version',
      'standing',
      'created (UTC)',
      'score',
      'gate',
    ]);
    const curl = await page.locator('pre.command').textContent();
    const answer = execFileSync('sh', ['-c', curl], {
      env: { PATH: process.env.PATH },
      stdio: 'pipe',
      encoding: 'utf8',
    });
    expect(JSON.parse(answer).predictions).toEqual([{ predicted: expect.any(Number) }]);

    await page.goto(runs[0].reportUrl);
    await page.locator('[data-chart] svg').first().waitFor();
    const link = await page
      .getByRole('link', { name: 'predictions.csv' })
      .first()
      .evaluate(({ href }) => href);
    expect([(await fetch(link)).status, faults]).toEqual([200, []]);
  });
});

it('pages through many runs, sees one change, and names a damaged record', async () => {
  const log = new RunLog(store);
  const old = (at, status) => ({
    runId: `old-${at}`,
    pipeline: 'old',
    kind: 'run',
    status,
    startedAt: new Date(1000 * at).toISOString(),
  });
  await mapConcurrently([...Array(120).keys()], 16, (at) => log.save(old(at, at === 7 ? 'running' : 'completed')));
  await store.put('runs/damaged/run.json', Buffer.from('{'));
  const idsOn = async (query) =>
    [...(await server.ask(`/?${query}`)).body.matchAll(/name="run" value="(.*?)"/g)].map(([, id]) => id);
  await until(async () => (await idsOn('pipeline=old&page=3')).length === 20);
  expect((await idsOn('pipeline=old&page=2')).slice(0, 2)).toEqual(['old-69', 'old-68']);
  expect([await idsOn('status=interrupted'), await idsOn('q=is+damaged')]).toEqual([['old-7'], ['damaged']]);
  await log.save(old(7, 'cancelled'));
  await until(async () => (await idsOn('status=cancelled')).includes('old-7'));
});
