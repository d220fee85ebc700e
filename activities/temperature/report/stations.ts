import type { Point } from 'headrace/pipeline';
import { count, figure, type Html, html, mapChart, section, table } from 'headrace/report';
import type { History } from '../kernels/history.ts';
import type { Place } from '../kernels/place.ts';

const MOST_LISTED = 10;

/** The stations around a place. A weight is the seasonal distance kernel, as a share of the nearest station's. */
export function stationSection(history: History, point: Point, place: Place, widthKm: number): Html {
  const sites = [...new Set(history.series.site)].sort((a, b) => place.km[a] - place.km[b]);
  const stations = sites.map((site) => {
    const { name, lat, lon } = history.places.sites[site];
    const km = place.km[site];
    return { name, lat, lon, km, weight: Math.exp((place.km[sites[0]] ** 2 - km ** 2) / widthKm ** 2) };
  });
  // A station that has moved has a site for each position, and is listed at the nearest.
  const rows = [...new Set(stations.map(({ name }) => name))]
    .slice(0, MOST_LISTED)
    .flatMap((name) => stations.find((station) => station.name === name) ?? [])
    .map(({ name, km, weight }) => [name, count(km), figure(weight, 2)]);
  const map = mapChart({ label: 'The stations around the place', dots: stations, cross: point });
  return section(
    'Stations',
    "The cross is the place. A station's dot is larger the more it weighs in the seasonal model, where the nearest weighs 1.",
    html`<div class="pair"><div>${map}</div>${table({ header: ['nearest stations', 'km', 'weight'], rows })}</div>`,
  );
}
