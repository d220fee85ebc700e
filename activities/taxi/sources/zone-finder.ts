import type { Artifacts, Ref } from 'headrace/pipeline';
import { ZONES, type Zones } from './zone-shapes.ts';

export interface ZoneFinder {
  ids: string[];
  /** The index of the zone that holds a point. */
  find(lat: number, lon: number): number | undefined;
}

export async function loadZoneFinder(artifacts: Artifacts, ref: Ref<Zones>): Promise<ZoneFinder> {
  const zones = await artifacts.load(ZONES, ref);
  const { default: whichPolygon } = await import('which-polygon');
  const query = whichPolygon({
    type: 'FeatureCollection',
    features: zones.map(({ shape }, index) => ({
      type: 'Feature',
      properties: { index },
      geometry: { type: 'MultiPolygon', coordinates: shape },
    })),
  });
  return { ids: zones.map(({ id }) => id), find: (lat, lon) => query([lon, lat])?.index };
}
