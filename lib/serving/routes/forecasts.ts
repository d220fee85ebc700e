import { NAME } from '../../config/schema.ts';
import { type Forecast, Forecasts, folderOf } from '../../forecasts/forecasts.ts';
import type { Store } from '../../store/store.ts';
import { quote } from '../../wording.ts';
import { Refusal } from '../refusal.ts';
import type { App, Parts } from '../service.ts';
import { fromStore } from '../stored.ts';
import { fileResponse } from './files.ts';

/** The latest daily forecast of each name. */
export function addForecasts(app: App, { store }: Parts): void {
  const forecasts = new Forecasts(store);

  app.get('/v1/forecasts', async (context) => context.json({ forecasts: await fromStore(forecasts.names()) }));

  app.get('/v1/forecasts/:target', async ({ req }) => {
    const [, name, format] = /^(.*?)(?:\.(json|csv))?$/s.exec(req.param('target')) ?? [];
    const latest = await latestOf(name, forecasts);
    if (format === 'csv' || (!format && req.header('accept') === 'text/csv'))
      return fileResponse(`${name}-${latest.date}.csv`, await fileOf(latest, 'predictions.csv', store));
    const { date, version, warnings, dataAgeDays } = latest;
    const facts = JSON.stringify({ name, date, model: { name, version }, dataAgeDays, warnings });
    // The rows are stored as JSON, and may be many, so they are not parsed again.
    const rows = await fileOf(latest, 'predictions.json', store);
    return fileResponse(
      'forecast.json',
      Buffer.concat([Buffer.from(`${facts.slice(0, -1)},"outputs":`), rows, Buffer.from('}')]),
    );
  });
}

export async function latestOf(name: string, forecasts: Forecasts): Promise<Forecast> {
  const latest = NAME.test(name) ? await fromStore(forecasts.latest(name)) : undefined;
  if (latest) return latest;
  throw new Refusal(404, `There is no forecast named ${quote(name)}.`);
}

export async function fileOf({ name, date }: Forecast, file: string, store: Store): Promise<Buffer> {
  const stored = await fromStore(store.get(folderOf(name, date) + file));
  if (stored) return stored.bytes;
  throw new Refusal(410, `The forecast ${name} for ${date} has lost its ${file}.`);
}
