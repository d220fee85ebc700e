import { type Forecast, Forecasts, folderOf } from '../../lib/forecasts/forecasts.ts';
import { step } from '../../lib/pipeline/step.ts';
import { parseResult } from '../../lib/read/results.ts';
import { html } from '../../lib/report/html.ts';
import { fileLinks } from '../../lib/report/run-facts.ts';
import type { FileRef } from '../../lib/store/ref.ts';
import { renderDay } from './report/day.ts';
import { paramsBehind } from './report/params.ts';
import { saveTrackRecord } from './report/track-record.ts';

const PUBLISHED_LINKS = html`<p class="links"><a href="predictions.csv">predictions.csv</a><a href="predictions.json">predictions.json</a><a href="../index.html">Track record</a></p>`;

/** Publishes a day's forecast under `forecasts/NAME/DATE/`, and brings its track record up to date. */
export const issue = step(
  { pool: 'io', cache: false },
  async (forecast: Forecast, { artifacts, settings }): Promise<{ report: FileRef; location: string }> => {
    const { name, date, predictions } = forecast;
    const [forecasts, csv] = [new Forecasts(artifacts.store), await artifacts.loadBytes(predictions)];
    const rows = parseResult(String(csv));
    const day = { forecast, rows, params: await paramsBehind(forecast, artifacts.store, settings) };
    const before = await forecasts.get(name, date);
    const score = before?.predictions.sha256 === predictions.sha256 ? before.score : undefined;
    await forecasts.publish(
      { ...forecast, score },
      {
        'predictions.csv': csv,
        'predictions.json': JSON.stringify(rows),
        'report.html': await renderDay(day, PUBLISHED_LINKS),
      },
    );
    await saveTrackRecord(name, await forecasts.all(name), artifacts.store);
    // The run's own copy of the page has only the run's own file beside it.
    const page = await renderDay(day, fileLinks([{ name: 'predictions.csv', ...predictions }]));
    return {
      report: { ...(await artifacts.saveBytes(page)), name: 'report.html' },
      location: `${settings.reportsUrl ?? artifacts.store.location}/${folderOf(name, date)}`,
    };
  },
);
