import { readFile } from 'node:fs/promises';
import { etag } from 'hono/etag';
import { RunLog } from '../../runs/log.ts';
import type { App, Parts } from '../service.ts';
import { comparePage } from './compare-page.ts';
import { forecastPage, forecastsPage } from './forecast-pages.ts';
import { pageResponse } from './layout.ts';
import { Lineages } from './lineage.ts';
import { modelPage, modelsPage } from './model-pages.ts';
import { runPage } from './run-page.ts';
import { runsPage } from './runs-page.ts';
import { CONSOLE_STYLE } from './style.ts';

const SCRIPTS = {
  '/console/live.js': new URL('./browser/main.bundle.js', import.meta.url),
  '/console/charts.js': new URL('../../report/browser/main.bundle.js', import.meta.url),
};

/** The console only reads. */
export function addConsole(app: App, parts: Parts): void {
  const lineages = new Lineages(new RunLog(parts.store));
  app.get('/', ({ req }) => runsPage(parts, req.query()).then(pageResponse));
  for (const path of ['/console', '/console/', '/console/runs']) app.get(path, (context) => context.redirect('/'));
  app.get('/console/runs/:runId', ({ req }) => runPage(parts, lineages, req.param('runId')).then(pageResponse));
  app.get('/console/compare', ({ req }) => comparePage(parts, req.queries('run') ?? []).then(pageResponse));
  app.get('/console/models', () => modelsPage(parts).then(pageResponse));
  app.get('/console/models/:name', ({ req }) => {
    const scheme = req.header('x-forwarded-proto') === 'https' ? 'https' : 'http';
    return modelPage(parts, req.param('name'), `${scheme}://${new URL(req.url).host}`).then(pageResponse);
  });
  app.get('/console/forecasts', () => forecastsPage(parts).then(pageResponse));
  app.get('/console/forecasts/:name', ({ req }) => forecastPage(parts, req.param('name')).then(pageResponse));

  const asset = (path: string, type: string, read: () => Promise<string> | string): unknown =>
    app.get(path, etag(), async (context) =>
      context.body(await read(), 200, { 'content-type': `${type}; charset=utf-8`, 'cache-control': 'no-cache' }),
    );
  asset('/console/style.css', 'text/css', () => CONSOLE_STYLE);
  for (const [path, file] of Object.entries(SCRIPTS)) asset(path, 'text/javascript', () => readFile(file, 'utf8'));
}
