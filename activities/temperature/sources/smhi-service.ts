import { distanceKm, InputError, type Point, type ServiceFile, z } from 'headrace/pipeline';
import { delimited, type LocalFile, parse } from 'headrace/read';

const SMHI = { service: 'smhi', baseUrl: 'https://opendata-download-metobs.smhi.se/api/version/1.0' };

/** Parameter 1 is the air temperature, read once an hour. */
export const STATION_LIST: ServiceFile = { ...SMHI, path: 'parameter/1.json' };

/**
 * The archive stops three months back, and the latest months overlap it. Not every station has both. The archive
 * comes first, since the first of two readings at one time is kept.
 */
export function stationFiles(id: number): ServiceFile[] {
  return ['corrected-archive', 'latest-months'].map((period) => ({
    ...SMHI,
    path: `parameter/1/station/${id}/period/${period}/data.csv`,
    name: `smhi-${id}-${period}.csv`,
    optional: true,
  }));
}

/** Whether a station's file is blank, or ends without a reading. SMHI's notes may stand in the rows below its header. */
export async function holdsNoReadings(file: LocalFile): Promise<boolean> {
  const { text, whole } = await delimited.readHead(file);
  return whole && /^\s*(Stationsnamn;|$)/.test(text) && !/^\d{4}-\d\d-\d\d;/m.test(text);
}

const station = z.object({
  key: z.coerce.number(),
  latitude: z.number().optional(),
  longitude: z.number().optional(),
  summary: z.string().default(''),
});

export function stationsNear(listText: string, centre: Point, radiusKm: number): number[] {
  const list = z
    .object({ station: z.array(station).min(1) })
    .safeParse(parse.json(listText, "SMHI's list of stations"));
  if (!list.success) throw new InputError("SMHI's list of stations is not in the form that this release knows.");
  const ranked = list.data.station
    .map(({ key, latitude, longitude, summary }) => {
      const [, lat, lon] = /Latitud: (\S+) Longitud: (\S+)/.exec(summary) ?? [];
      return { key, km: distanceKm(centre, { lat: latitude ?? Number(lat), lon: longitude ?? Number(lon) }) };
    })
    .filter(({ km }) => km >= 0)
    .sort((a, b) => a.km - b.km);
  const near = ranked.filter(({ km }) => km <= radiusKm).map(({ key }) => key);
  if (near.length > 0) return near;
  const nearest = `The nearest is ${Math.ceil(ranked[0]?.km)} km away`;
  throw new InputError(
    `SMHI has no station within ${radiusKm} km of latitude ${centre.lat}, longitude ${centre.lon}. ${nearest}.`,
  );
}
