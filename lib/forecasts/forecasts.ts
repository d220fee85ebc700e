import { Documents } from '../store/documents.ts';
import { defineFormat } from '../store/format.ts';
import type { Ref } from '../store/ref.ts';
import type { Store } from '../store/store.ts';
import type { Score } from './tracking.ts';

export interface Forecast {
  name: string;
  pipeline: string;
  date: string;
  /** Of the model. */
  version: number;
  /** The run that predicted it. */
  runId: string;
  /** Days that were missing from the data before the date. */
  dataAgeDays: number;
  warnings: string[];
  predictions: Ref;
  score?: Score;
}

const FORECAST = defineFormat<Forecast>('forecast', 1);
const LATEST = defineFormat<{ date: string }>('forecast-pointer', 1);

export const folderOf = (name: string, date?: string): string => `forecasts/${name}/${date ? `${date}/` : ''}`;

/** Published forecasts by name and date, each name with a `latest` pointer. */
export class Forecasts {
  private readonly store: Store;
  private readonly records: Documents<Forecast>;
  private readonly pointers: Documents<{ date: string }>;

  constructor(store: Store) {
    this.store = store;
    this.records = new Documents(store, FORECAST);
    this.pointers = new Documents(store, LATEST);
  }

  names(): Promise<string[]> {
    return this.store.folders('forecasts/');
  }

  /** The days that have a forecast, or at least its files. Oldest first. */
  dates(name: string): Promise<string[]> {
    return this.store.folders(folderOf(name));
  }

  /** Oldest first. */
  async all(name: string): Promise<Forecast[]> {
    return this.records.readEach((await this.dates(name)).map((date) => `${folderOf(name, date)}forecast.json`));
  }

  get(name: string, date: string): Promise<Forecast | undefined> {
    return this.records.read(`${folderOf(name, date)}forecast.json`);
  }

  async latest(name: string): Promise<Forecast | undefined> {
    const pointer = await this.pointers.read(`${folderOf(name)}latest.json`);
    return pointer && this.get(name, pointer.date);
  }

  /** The files come first and the record last, so a forecast that has a record is whole. `latest` only moves on. */
  async publish(forecast: Forecast, files: Record<string, Uint8Array | string>): Promise<void> {
    const { name, date } = forecast;
    for (const [file, content] of Object.entries(files))
      await this.store.put(folderOf(name, date) + file, Buffer.from(content));
    await this.records.write(`${folderOf(name, date)}forecast.json`, forecast);
    for (const key = `${folderOf(name)}latest.json`; ; ) {
      const latest = await this.pointers.readTagged(key);
      if ((latest && latest.value.date >= date) || (await this.pointers.swap(key, { date }, latest?.tag))) return;
    }
  }

  /** Unless the day has been forecast again meanwhile. */
  async score(name: string, date: string, predictions: Ref, score: Score): Promise<void> {
    const key = `${folderOf(name, date)}forecast.json`;
    const found = await this.records.readTagged(key);
    if (found?.value.predictions.sha256 === predictions.sha256)
      await this.records.swap(key, { ...found.value, score }, found.tag);
  }
}
