import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { freePort } from '../../infra/ports.ts';
import { connectClient, localCluster } from '../../lib/client/cluster.ts';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import { scheduleId, specOf } from '../../lib/forecasts/schedules.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { noBrowser, openPage } from '../support/browser.ts';
import { headrace, json, spawnCli, until } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';
import { tripsCsv } from '../taxi/city.ts';

const QUICK = { trips: 'in', rounds: 20, models: 'boosting' };
const config = (forecasts) => `export default ${JSON.stringify({ forecasts, roots: ['in'] })};`;
const FORECASTS = [
  { name: 'spring', pipeline: 'taxi', params: QUICK, time: '02:30', timeZone: 'America/New_York' },
  { name: 'east', pipeline: 'taxi', params: QUICK, time: '00:30', timeZone: 'Asia/Tokyo' },
];

describe('with dev running', () => {
  const folder = folderWith({
    'in/may.csv': tripsCsv('2014-05-01 00:00', '2014-06-01 00:00'),
    'secret.csv': 'a',
    'temporal.config.ts': config(FORECASTS),
  });
  const forecasts = new Forecasts(new FolderStore(join(folder, '.headrace/store')));
  let dev, client, links, reports;
  beforeAll(async () => {
    const ports = [];
    for (const flag of ['--port', '--ui-port', '--reports-port']) ports.push(flag, `${await freePort()}`);
    dev = spawnCli(folder, ['dev', ...ports]);
    [links, , reports] = await dev.prints(/Temporal +(\S+).*Reports +(\S+).*Ready/s);
    client = await connectClient(localCluster(`127.0.0.1:${ports[1]}`));
  });
  afterAll(async () => {
    await client?.connection.close();
    dev.child.kill('SIGINT');
    await dev.ended;
  });
  const schedule = (name) => client.schedule.getHandle(scheduleId('headrace', name));

  it('applies the config twice, and keeps a pause', async () => {
    expect((await json(folder, ['schedule', 'apply'])).schedules).toEqual({ spring: 'created', east: 'created' });
    await json(folder, ['schedule', 'pause']);
    expect((await json(folder, ['schedule', 'apply'])).schedules).toEqual({ spring: 'up to date', east: 'up to date' });
    expect((await json(folder, ['schedule', 'list'])).forecasts.map(({ state }) => state)).toEqual([
      'paused',
      'paused',
    ]);
  });

  it.each(['02:30', '01:30'])('fires at %s on every day of both clock changes', async (time) => {
    const handle = await client.schedule.create({
      scheduleId: `clocks ${time}`,
      spec: specOf({ time, timeZone: 'America/New_York' }, Date.UTC(2030, 0)),
      action: { type: 'startWorkflow', workflowType: 'dailyForecast', taskQueue: 'nobody' },
      state: { paused: true },
    });
    for (const [month, day] of [
      [2, 10],
      [10, 3],
    ]) {
      const [startTime, endTime] = [day - 1, day + 2].map((date) => ({ seconds: Date.UTC(2030, month, date) / 1000 }));
      const found = await client.workflowService.listScheduleMatchingTimes({
        namespace: 'default',
        scheduleId: handle.scheduleId,
        startTime,
        endTime,
      });
      const days = found.startTime.map(({ seconds }) =>
        Number(
          new Date(1000 * Number(seconds)).toLocaleDateString('en-US', {
            timeZone: 'America/New_York',
            day: 'numeric',
          }),
        ),
      );
      expect([...new Set(days)]).toEqual([day - 1, day, day + 1]);
    }
  });

  it("forecasts the schedule's own date in its zone, and first the day that was missed", async () => {
    // Half past midnight in Tokyo is the afternoon before in UTC.
    for (const day of [24, 26]) {
      await schedule('east').backfill({
        start: new Date(Date.UTC(2014, 4, day, 15)),
        end: new Date(Date.UTC(2014, 4, day, 16)),
      });
      await until(async () => (await forecasts.latest('east'))?.date === `2014-05-${day + 1}`);
    }
    expect((await forecasts.all('east')).map(({ date }) => date)).toEqual(['2014-05-25', '2014-05-26', '2014-05-27']);
    expect(await (await fetch(`${reports}/forecasts/east/2014-05-26/predictions.json`)).json()).toContainEqual(
      expect.objectContaining({ hour: '2014-05-26 23:00' }),
    );
    expect((await fetch(`${reports}/forecasts/east/..%2f..%2fmodels/east/current.json`)).status).toBe(404);
    if (noBrowser) return;
    const { page, faults } = await openPage(`${reports}/forecasts/east/`);
    expect([await page.locator('#days').textContent(), faults]).toEqual([expect.stringContaining('v1'), []]);
    expect(await page.locator('#days [aria-label="x-axis tick label"] text').allTextContents()).toEqual([
      '25 May2014',
      '26 May',
      '27 May',
    ]);
    await page.getByRole('link', { name: '2014-05-26' }).click();
    await page.waitForURL(/2014-05-26/);
    const links = await page.$$eval('.links a', (anchors) => anchors.map(({ href }) => href));
    expect(links).toEqual(
      ['2014-05-26/predictions.csv', '2014-05-26/predictions.json', 'index.html'].map(
        (path) => `${reports}/forecasts/east/${path}`,
      ),
    );
    expect(await page.locator('tr:has(td:text-is("--leaves")) td').allTextContents()).toEqual([
      '--leaves',
      '31 (default)',
    ]);
    expect(faults).toEqual([]);
  });

  it('fires by the clock, and is deleted once it has left the config', async () => {
    const recent = [20, 0].map((days) => `${new Date(Date.now() - days * 864e5).toISOString().slice(0, 10)} 00:00`);
    writeFileSync(join(folder, 'recent.csv'), tripsCsv(...recent));
    writeFileSync(
      join(folder, 'temporal.config.ts'),
      config([{ name: 'spring', pipeline: 'taxi', params: { ...QUICK, trips: 'recent.csv' } }]),
    );
    expect((await json(folder, ['schedule', 'apply'])).schedules).toEqual({ spring: 'up to date', east: 'deleted' });
    await schedule('spring').update((old) => ({
      ...old,
      spec: { intervals: [{ every: '2s' }] },
      state: { ...old.state, remainingActions: 1 },
    }));
    await json(folder, ['schedule', 'unpause', 'spring']);
    expect((await until(() => forecasts.latest('spring'))).date >= recent[1].slice(0, 10)).toBe(true);
  });

  it.skipIf(noBrowser)("starts a run from the Temporal UI's form, and sees it finish", async () => {
    const { page } = await openPage(/taxi +(\S+)/.exec(links)[1]);
    // The form loads the last run's input late, and lays the JSON out on blur. Either moves the button from under a click.
    await page.waitForLoadState('networkidle');
    await page.locator('.cm-content').first().fill(JSON.stringify(QUICK));
    await page.locator('#workflowId').fill('from-the-ui');
    await page.getByRole('button', { name: 'Start Workflow' }).click();
    await until(() =>
      client.workflow
        .getHandle('from-the-ui')
        .describe()
        .catch(() => undefined),
    );
    const { reportUrl } = await client.workflow.getHandle('from-the-ui').result();
    await page.goto(new URL('/namespaces/default/workflows/from-the-ui', page.url()).href);
    await page.getByText('Completed', { exact: true }).first().waitFor();
    expect(await (await fetch(reportUrl)).text()).toContain('Taxi pickups');
  });

  it.each([
    [{ horizon: 0 }, ['--horizon', '0']],
    [{ trips: 'in/../secret.csv' }, undefined],
  ])('fails at once on %j', async (input, flags) => {
    const failure = await client.workflow
      .execute('taxi', { workflowId: JSON.stringify(input), taskQueue: 'headrace', args: [input] })
      .catch((error) => error.cause.message);
    if (flags) expect(`Error: ${failure}\n`).toBe((await headrace(folder, ['run', 'taxi', ...flags])).stderr);
    else
      expect([failure, readFileSync(join(folder, 'secret.csv'), 'utf8')]).toEqual([
        expect.stringContaining('the folders under roots'),
        'a',
      ]);
  });
});
