import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { InputError } from '../../lib/errors.ts';
import { saveText } from '../../lib/steps/save-text.ts';
import { step } from '../../lib/steps/step.ts';
import type { Artifacts } from '../../lib/store/artifacts.ts';
import type { FileRef } from '../../lib/store/ref.ts';
import { formatDay, parseDay, type Span, todayInUtc } from '../../lib/time.ts';
import { apiKey, askForReadings, type Measurement } from './sources/openaq.ts';
import type { Fetched } from './sources/series.ts';

/** Days that the archive still lacks after so long have no readings, and the API is not asked for them. */
const MOST_DAYS_LATE = 30;
/** The archive has a day 72 hours after its end, which in the last time zone is this many days on. */
const USUAL_DAYS_LATE = 5;

export interface RecentInput {
  location: number;
  /** Those that the run wants. */
  days: Span;
  /** The location's latest files from the archive, in order. */
  archived: FileRef[];
  /** Whether the run is of no use without the last day, as a daily forecast is. */
  required: boolean;
}

/** Fetches the days that a location's archive does not have yet from OpenAQ's API, as a file like the archive's. */
export const recent = step(
  import.meta.url,
  async ({ location, days: [first, end], archived, required }: RecentInput, context): Promise<Fetched> => {
    const today = todayInUtc();
    const lastArchived = archived.at(-1);
    const from = Math.max(first, today - MOST_DAYS_LATE, lastArchived ? dayOfFile(lastArchived) + 1 : first);
    // East of Greenwich it may be tomorrow.
    const to = Math.min(end, today + 2);
    if (from >= to) return { files: [], warnings: [] };

    // Without a key, days that the archive should have by now are taken to have no readings.
    if (!apiKey() && to <= today - USUAL_DAYS_LATE) return { files: [], warnings: [] };
    const answer = await askForReadings(location, [from, to], context).catch((error: Error) => {
      if (!(error instanceof InputError)) throw error;
      return `Location ${location} lacks its readings from ${formatDay(from)} on. ${error.message}`;
    });
    if (typeof answer === 'string') {
      if (required) throw new InputError(answer);
      return { files: [], warnings: [answer] };
    }
    const { name, readings } = answer;
    if (readings.length === 0) return { files: [], warnings: [] };
    const site = (await siteIn(archived, context.artifacts)) ?? `${name}-${location}`;
    const lines = [HEADER, ...readings.map((reading) => lineOf(location, site, reading))];
    return { files: [await saveText(`location-${location}-recent.csv`, lines, context)], warnings: [] };
  },
  { cache: false },
);

const HEADER = 'location_id,sensors_id,location,datetime,parameter,units,value\n';

/** Only the pipeline reads this file, so its text is quoted and otherwise left exactly as it is. */
function lineOf(location: number, site: string, { sensor, time, units, value }: Measurement): string {
  const quoted = [site, time, 'pm25', units].map((text) => `"${text.replaceAll('"', '""')}"`);
  return `${[location, sensor, ...quoted, value ?? '']}\n`;
}

function dayOfFile({ name }: FileRef): number {
  return parseDay(name.replace(/.*-(\d{4})(\d\d)(\d\d)\..*/, '$1-$2-$3'));
}

/** What the archive calls the location, which is not the API's name for it. Two names would make two sites. */
async function siteIn(archived: FileRef[], artifacts: Artifacts): Promise<string | undefined> {
  for (const file of archived.toReversed()) {
    const bytes = await artifacts.loadBytes(file);
    try {
      const text = bytes[0] === 0x1f ? gunzipSync(bytes) : bytes;
      const [row] = parse<{ location?: string }>(text, { columns: true, bom: true, to: 1 });
      if (row?.location) return row.location;
    } catch {
      // `clean` reads the same file next, and names its fault.
    }
  }
  return undefined;
}
