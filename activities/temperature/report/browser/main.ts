import * as Plot from '@observablehq/plot';
import { COLOURS, plot, reportData } from 'headrace/browser';
import type { ReportData } from '../data.ts';

const { point, stations } = reportData<ReportData>();

// The margin keeps a lone station from filling the map.
const corners = [point, ...stations].flatMap(({ lat, lon }) => [
  [lon - 0.4, lat - 0.2],
  [lon + 0.4, lat + 0.2],
]);
plot('stations', {
  height: 520,
  margin: 10,
  projection: { type: 'mercator', domain: { type: 'MultiPoint', coordinates: corners } },
  color: { scheme: 'viridis', domain: [0, 1], legend: true, label: 'weight' },
  marks: [
    Plot.graticule(),
    Plot.dot(
      stations.toSorted((a, b) => a.weight - b.weight),
      {
        x: 'lon',
        y: 'lat',
        r: { value: ({ weight }: { weight: number }) => 2.5 + 4.5 * weight, scale: null },
        fill: 'weight',
        stroke: 'var(--faint)',
        strokeWidth: 0.4,
        sort: null,
        title: ({ name, km }) => `${name}, ${km} km`,
        tip: true,
      },
    ),
    Plot.dot([point], { x: 'lon', y: 'lat', symbol: 'times', r: 7, stroke: COLOURS[1], strokeWidth: 2.5 }),
  ],
});
