import {
  causeOf,
  distinct,
  download,
  dropRows,
  fanOut,
  inGroups,
  parseDay,
  pick,
  proxySteps,
  type RowCounts,
  refuseUnusedFlags,
  reviewNotes,
  warnings as runWarnings,
  sumRows,
} from 'headrace/workflow';
import type {
  AirModel,
  AirParams,
  AirPredictParams,
  AirSteps,
  Cropped,
  FeaturesInput,
  FileRef,
  Inputs,
  Joined,
  Located,
  Scheduled,
  View,
  WeatherRequest,
} from '../activities/air/types.ts';

export const steps = proxySteps<AirSteps>('air', {
  locate: 'cpu',
  recent: 'io',
  clean: 'cpu',
  join: 'cpu',
  schedule: 'io',
  openMeteo: 'io',
  weather: 'cpu',
  tiles: 'io',
  crop: 'cpu',
  features: 'cpu',
  split: 'cpu',
  prepareTensorFlow: 'gpu',
  train: 'cpu',
  trainNetwork: 'gpu',
  score: 'cpu',
  scoreNetwork: 'gpu',
  select: 'cpu',
  evaluate: 'cpu',
  report: 'cpu',
  compare: 'cpu',
  predict: 'cpu',
  track: 'cpu',
});

const FILES_A_STEP = 32;
/** Requests to GIBS at once. */
const POLITE = 4;

interface Read {
  /** All that `features` needs. */
  sources: Omit<FeaturesInput, 'variables'>;
  inputs: Inputs;
  view: View;
  joined: Joined;
  rows: RowCounts;
  simulated: boolean;
  warnings: string[];
}

interface ReadOptions {
  /** A prediction adds to its model's readings, unless both are the sample's. */
  model?: AirModel;
  /** What to do when no readings are named. */
  otherwise?: 'simulate' | 'nothing';
  /** Whether to fail, rather than warn, where OpenAQ's last days cannot be had. */
  needsRecent?: boolean;
}

/** Download → clean → join. */
export async function readReadings(
  params: AirParams | AirPredictParams,
  { model, otherwise = 'simulate', needsRecent = false }: ReadOptions = {},
): Promise<{ located: Located; cleaned: Inputs['cleaned']; joined: Joined; fresh: Inputs['cleaned'] }> {
  const located = await steps.locate({
    ...pick(params, 'pm25', 'images', 'locationIds', 'from', 'to', 'until'),
    otherwise,
    view: model
      ? { known: { ...model.view, bounds: (params.imageBounds as View['bounds']) ?? model.view.bounds } }
      : { flags: pick(params as AirParams, 'lat', 'lon', 'box', 'imageBounds', 'layer') },
  });
  const columns = pick(params, 'siteColumn', 'valueColumn', 'timeColumn', 'dateColumn');
  const flags = { ...columns, ...pick(params, 'site', 'hourLabels', 'timeZone', 'dateOrder', 'units', 'sheet') };
  const [given, archived] = [await download(located.pm25), await download(located.archive)];
  const recent = await readRecent(located, archived, needsRecent);
  const groups = [
    ...given.map((file) => ({ files: [file] })),
    ...inGroups(archived, FILES_A_STEP).map((files) => ({ files, mayBeEmpty: true })),
    ...recent.map((file) => ({ files: [file] })),
  ];
  const fresh = await fanOut(
    steps.clean,
    groups.map((group) => ({ ...group, flags, usualUnits: model?.units })),
    { label: ({ files }) => files[0].name },
  );
  // A workbook may yet come as the weather.
  refuseUnusedFlags(fresh, { except: '--sheet' });
  const own = fresh.map(({ notes: _, ...file }) => file);
  // Newer files come first, so that a corrected reading replaces the one that the model had.
  const cleaned = model && !located.simulated ? distinct([...own, ...model.inputs.cleaned]) : own;
  const { cutoffHour } = model ?? (params as AirParams);
  return {
    located,
    cleaned,
    fresh,
    joined: await steps.join({ files: cleaned.map(({ readings }) => readings), cutoffHour, until: params.until }),
  };
}

/** The days after each location's last in OpenAQ's archive. One location at a time, as they share a rate limit. */
async function readRecent({ recent = [] }: Located, archived: FileRef[], required: boolean): Promise<FileRef[]> {
  const files: FileRef[] = [];
  for (const wanted of recent) {
    const lastArchived = archived.findLast(({ name }) => name.startsWith(`location-${wanted.location}-`))?.name;
    try {
      files.push(...(await steps.recent({ ...wanted, lastArchived })));
    } catch (error) {
      if (required) throw error;
      runWarnings.add(`OpenAQ's API could not be used. ${causeOf(error)}`);
    }
  }
  return files;
}

/** A mirror, a firewall or an outage may leave Open-Meteo's archive alone within reach. */
async function downloadOpenMeteo(request: WeatherRequest): Promise<FileRef[]> {
  const files = await steps.openMeteo(request).catch((error: unknown) => {
    runWarnings.add(`The last days' weather could not be had. ${causeOf(error)}`);
    return steps.openMeteo({ ...request, archiveOnly: true });
  });
  if (files.length === 0) runWarnings.add('Open-Meteo has no weather for these days.');
  return files;
}

/** The readings, then the weather and the images of their days. */
export async function readInputs(...args: Parameters<typeof readReadings>): Promise<Read> {
  const [params, { model } = {}] = args;
  const { located, cleaned, joined, fresh } = await readReadings(...args);
  const [{ view, simulated }, { cutoffHour }] = [located, model ?? (params as AirParams)];
  const target = model && targetOf(params as AirPredictParams, joined);
  const wanted = await steps.schedule({
    ...pick(params, 'weather', 'timeZone'),
    view,
    ...(target ? { days: [target - 9, target] } : { days: joined.days, ...pick(params, 'from', 'to') }),
  });
  const [given, images] = await Promise.all([
    readWeather(wanted, params),
    readImages(
      located.images,
      view,
      target ? wanted.parts.slice(-1).map(() => [target - 2, target]) : wanted.parts,
      model,
    ),
  ]);
  const warnings = reviewNotes([...fresh, ...given]);
  const inputs = { cleaned, weather: [...given.map(({ notes: _, ...ref }) => ref), ...(model?.inputs.weather ?? [])] };
  const weather = [...inputs.weather, ...cleaned.flatMap((file) => file.weather ?? [])];
  const rows = dropRows(sumRows(cleaned.map((file) => file.rows)), joined.dropped);
  return {
    sources: { hourly: joined.hourly, weather, images, cutoffHour },
    inputs,
    view,
    joined,
    rows,
    simulated,
    warnings,
  };
}

export function targetOf({ until, date = until }: AirPredictParams, { lastDay }: Joined): number {
  return date ? parseDay(date) : lastDay + 1;
}

async function readWeather(
  { weather, openMeteo }: Scheduled,
  params: AirParams | AirPredictParams,
): Promise<Awaited<ReturnType<typeof steps.weather>>[]> {
  const files = await download(weather);
  if (openMeteo) files.push(...(await downloadOpenMeteo(openMeteo)));
  return fanOut(
    steps.weather,
    files.map((file) => ({ file, ...pick(params, 'dateOrder', 'timeZone', 'sheet') })),
  );
}

async function readImages(
  sources: AirParams['images'],
  view: View,
  parts: [number, number][],
  model?: AirModel,
): Promise<Cropped[]> {
  if (model && Object.keys(model.fits).every((name) => name === 'line' || name === 'tabular')) return [];
  if (sources.length === 0)
    return fanOut(
      steps.tiles,
      parts.map((days) => ({ view, days, optional: Boolean(model) })),
      { window: POLITE },
    );
  return fanOut(
    steps.crop,
    inGroups(await download(sources), FILES_A_STEP).map((files) => ({ files, view })),
  );
}
