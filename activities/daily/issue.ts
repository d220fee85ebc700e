import { type Forecast, Forecasts, folderOf } from '../../lib/forecasts/forecasts.ts';
import { step } from '../../lib/pipeline/step.ts';
import { parseResult } from '../../lib/read/results.ts';
import type { FileRef } from '../../lib/store/ref.ts';
import { renderDay } from './report/day.ts';
import { saveTrackRecord } from './report/track-record.ts';

/** Publishes a day's forecast under `forecasts/NAME/DATE/`, and brings its track record up to date. */
export const issue = step(
  { pool: 'io', cache: false },
  async (forecast: Forecast, { artifacts, settings }): Promise<{ report: FileRef; location: string }> => {
    const { name, date, predictions } = forecast;
    const [forecasts, csv] = [new Forecasts(artifacts.store), await artifacts.loadBytes(predictions)];
    const rows = parseResult(String(csv));
    const [page, before] = [await renderDay(forecast, rows), await forecasts.get(name, date)];
    const score = before?.predictions.sha256 === predictions.sha256 ? before.score : undefined;
    await forecasts.publish(
      { ...forecast, score },
      { 'predictions.csv': csv, 'predictions.json': JSON.stringify(rows), 'report.html': page },
    );
    await saveTrackRecord(name, await forecasts.all(name), artifacts.store);
    return {
      report: { ...(await artifacts.saveBytes(page)), name: 'report.html' },
      location: `${settings.reportsUrl ?? artifacts.store.location}/${folderOf(name, date)}`,
    };
  },
);
