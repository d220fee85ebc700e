import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import {
  calendar,
  type FileRef,
  formatDay,
  InputError,
  parseDay,
  type Span,
  type StepContext,
  saveText,
  services,
  step,
} from 'headrace/pipeline';
import { apiKey, archiveDay, askForReadings, type Measurement } from './sources/openaq.ts';

/** Days that the archive still lacks after so long have no readings, and the API is not asked for them. */
const MOST_DAYS_LATE = 30;
/** The archive has a day 72 hours after its end, which in the last time zone is this many days on. */
const USUAL_DAYS_LATE = 5;

export interface RecentInput {
  location: number;
  /** The days that the run wants. */
  days: Span;
  /** The name of the location's last file in the archive, among those days. */
  lastArchived?: string;
}

/** Fetches the days that a location's archive does not have yet from OpenAQ's API, as a file like the archive's. */
export const recent = step(
  { pool: 'io', cache: false },
  async ({ location, days, lastArchived }: RecentInput, context): Promise<FileRef[]> => {
    const today = calendar.todayInUtc();
    const from = Math.max(today - MOST_DAYS_LATE, lastArchived ? dayOfFile(lastArchived) + 1 : days.from);
    // East of Greenwich it may be tomorrow.
    const to = Math.min(days.to, today + 2);
    // Without a key, days that the archive should have by now are taken to have no readings.
    if (from >= to || (to <= today - USUAL_DAYS_LATE && !apiKey())) return [];

    const { name, readings } = await askForReadings(location, { from, to }, context).catch((error: Error) => {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`Location ${location} lacks its readings from ${formatDay(from)} on. ${error.message}`);
    });
    if (readings.length === 0) return [];
    const site = (await siteBefore(from, location, context)) ?? `${name}-${location}`;
    const lines = [HEADER, ...readings.map((reading) => lineOf(location, site, reading))];
    return [await saveText(`location-${location}-recent.csv`, lines, context)];
  },
);

const HEADER = 'location_id,sensors_id,location,datetime,parameter,units,value\n';

/** Only the pipeline reads this file, so its text is quoted and otherwise left exactly as it is. */
function lineOf(location: number, site: string, { sensor, time, units, value }: Measurement): string {
  const quoted = [site, time, 'pm25', units].map((text) => `"${text.replaceAll('"', '""')}"`);
  return `${[location, sensor, ...quoted, value ?? '']}\n`;
}

function dayOfFile(name: string): number {
  return parseDay(name.replace(/.*-(\d{4})(\d\d)(\d\d)\..*/, '$1-$2-$3'));
}

/** What the archive last called the location, which is not the API's name for it. Two names would make two sites. */
async function siteBefore(day: number, location: number, context: StepContext): Promise<string | undefined> {
  for (let back = 1; back <= MOST_DAYS_LATE; back++) {
    const source = archiveDay(location, day - back);
    const [file] = await services.download(services.urlOf(source, context.settings), context, source);
    const site = file && firstSiteIn(await context.artifacts.loadBytes(file));
    if (site) return site;
  }
  return undefined;
}

function firstSiteIn(bytes: Buffer): string | undefined {
  try {
    const text = bytes[0] === 0x1f ? gunzipSync(bytes) : bytes;
    return parse<{ location?: string }>(text, { columns: true, bom: true, to: 1 }).at(0)?.location;
  } catch {
    // Where the run needs this file, `clean` names its fault.
    return undefined;
  }
}
