import { idKey } from 'headrace/read';
import { chart, count, type Html, html, mapChart, section } from 'headrace/report';
import type { TestRows } from '../models/test-rows.ts';
import type { Shape, Zones } from '../sources/zone-shapes.ts';
import type { District, Table } from '../table/table.ts';
import type { ReportData } from './data.ts';

const HALF_A_CELL = 0.005;
const MOST_NAMED_VENUES = 3;
const MOST_TILE_LETTERS = 14;

/** Actual beside predicted pickups, which the report's script colours hour by hour. */
export function mapSection(data: ReportData, table: Table, rows: TestRows, zones: Zones): Html | false {
  if (data.districts.length < 2) return false;
  const districts = data.districts.map(({ index }) => table.layout.districts[index]);
  const places = placesOf(districts, table, zones);
  const hasShapes = places.areas.some(({ shape }) => shape.length > 0);
  const sides = ['Actual', 'Predicted'].map((side) => {
    const drawing = hasShapes ? mapChart({ label: `${side} pickups`, ...places }) : mosaic(districts);
    return html`<div><h3>${side}</h3><div id="map-${side.toLowerCase()}">${drawing}</div></div>`;
  });
  const note = [
    `Predicted by ${data.best}. Click a district to see its week.`,
    !hasShapes && 'The districts are tiles, busiest first, as their shapes are unknown: --zones gives them.',
    data.hours.length < rows.hours.length && `The first ${count(data.hours.length)} test hours are shown.`,
  ];
  return section(
    'Pickups by hour',
    note.filter(Boolean).join(' '),
    html`<div class="controls"><button id="play" type="button">Play</button>
<input id="hour" type="range" min="0" max="${data.hours.length - 1}" aria-label="Hour"><output id="clock"></output></div>
<div class="pair${!hasShapes && ' always'}">${sides}</div>${chart('map-legend')}`,
  );
}

type Places = Required<Pick<Parameters<typeof mapChart>[0], 'areas' | 'outlines' | 'landmarks'>>;

function placesOf(districts: District[], { layout, venues }: Table, zones: Zones): Places {
  const isGrid = layout.placing === 'grid';
  const shapeOf = ({ id, centre }: District): Shape => {
    if (isGrid && centre) return cellAround(centre.lon, centre.lat);
    return (zones.find((zone) => zone.id === id) ?? zones.find((zone) => idKey(zone.id) === idKey(id)))?.shape ?? [];
  };
  const areas = districts.map((district) => ({ name: district.name, shape: shapeOf(district) }));
  const modelled = new Set(areas.map(({ shape }) => shape));
  const busiestVenues = venues
    .toSorted((a, b) => b.hours.length - a.hours.length)
    .flatMap(({ name, place }) => (place ? { name, ...place } : []));
  // A cell's name is only its coordinates, which the graticule gives.
  const centres = districts.flatMap(({ name, centre }) => (centre && !isGrid ? { name, ...centre } : []));
  return {
    areas,
    outlines: zones.map(({ shape }) => shape).filter((shape) => !modelled.has(shape)),
    landmarks: [...busiestVenues.slice(0, MOST_NAMED_VENUES), ...centres],
  };
}

function cellAround(lon: number, lat: number): Shape {
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  return [[corners.map(([east, north]) => [lon + east * HALF_A_CELL, lat + north * HALF_A_CELL])]];
}

/** A named tile for each district, in reading order. */
function mosaic(districts: District[]): Html {
  const names = districts.map(({ name }) =>
    name.length > MOST_TILE_LETTERS ? `${name.slice(0, MOST_TILE_LETTERS - 1)}…` : name,
  );
  const width = 16 + 7 * Math.max(3, ...names.map(({ length }) => length));
  const tiles = names.map(
    (name, at) =>
      html`<svg width="${width}" height="34"><path data-area="${at}" d="M0 0H${width}V34H0Z"><title>${name}</title></path><text class="label" x="50%" y="21" text-anchor="middle">${name}</text></svg>`,
  );
  return html`<div class="mosaic">${tiles}</div>`;
}
