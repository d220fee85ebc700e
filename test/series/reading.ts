import { type CleanInput, clean } from '../../activities/series/clean.ts';
import { type Panel, SERIES, type Series } from '../../activities/series/panel.ts';
import { stepsAhead, timeOf } from '../../activities/series/times.ts';
import type { Handed } from '../../lib/runs/handed.ts';
import { stepBench } from '../support/steps.ts';

export const bench = await stepBench();

type Content = string | Uint8Array;

interface Options extends Partial<CleanInput['flags']> {
  future?: Content;
  until?: string;
  earlier?: Panel;
}

/** Cleans files, which are named `1.csv`, `2.csv` and so on, and loads the series. */
export async function read(data: Content | Content[], { future, until, earlier, ...flags }: Options = {}) {
  const files = await Promise.all([data].flat().map((content, at) => bench.file(`${at + 1}.csv`, content)));
  const futures = future === undefined ? [] : [await bench.file('future.csv', future)];
  const handed: Handed = {};
  const panel: Panel = await bench.run(clean, { files, future: futures, flags, until, earlier }, handed);
  const loaded = await Promise.all(panel.partitions.map(({ series }) => bench.artifacts.load(SERIES, series)));
  const series: Series[] = loaded.flat();
  const byId = <T>(of: (one: Series) => T) => Object.fromEntries(series.map((one) => [one.id, of(one)]));
  return {
    panel,
    series,
    values: byId(({ values }) => [...values]),
    known: byId(({ known }) => known.map((values) => [...values])),
    starts: byId((one) => timeOf(panel, one, one.start)),
    next: (steps: number, at = 0) => stepsAhead(panel, series[at], steps).map(({ time }) => time),
    warnings: (handed.reading?.warnings ?? []).join('\n'),
    unusedFlags: handed.reading?.unused,
    dropped: handed.rows?.dropped,
    details: handed.details,
  };
}

export const csv = (header: string, ...rows: (string | string[])[]) => `${[header, ...rows.flat()].join('\n')}\n`;

export const range = (length: number, from = 0) => Array.from({ length }, (_, at) => from + at);

/** The date so many days after Monday 1 January 2024. */
export const day = (days: number) => new Date(Date.UTC(2024, 0, 1 + days)).toISOString().slice(0, 10);

/** A row for each day, from its date and its number. */
export const daily = (days: number[], row: (date: string, at: number) => string) => days.map((at) => row(day(at), at));
