/** A place, in degrees north and east. */
export interface Point {
  lat: number;
  lon: number;
}

/** An area, in degrees, in GeoJSON's order. */
export type Box = [west: number, south: number, east: number, north: number];

const EARTH_RADIUS_KM = 6378.137;
const RADIANS = Math.PI / 180;

/** The great-circle distance, by the haversine formula. */
export function distanceKm(a: Point, b: Point): number {
  const across = Math.cos(a.lat * RADIANS) * Math.cos(b.lat * RADIANS) * Math.sin(((b.lon - a.lon) * RADIANS) / 2) ** 2;
  const haversine = Math.sin(((b.lat - a.lat) * RADIANS) / 2) ** 2 + across;
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(1, haversine)));
}

/** Makes a point, unless a coordinate is missing or is not on the globe. */
export function toPoint(lat: number | null, lon: number | null): Point | undefined {
  return lat !== null && lon !== null && Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lat, lon } : undefined;
}
