import { sum } from 'headrace/ml';
import { type Artifacts, distanceKm } from 'headrace/pipeline';
import { count, figure, type Html, html, percent, section } from 'headrace/report';
import type { TestRow } from '../models/test-rows.ts';
import { metresPerDegree } from '../phrases/words.ts';
import { INDEX, POINT, POINTS, pointsOf } from '../sources/trace.ts';
import type { Split } from '../split.ts';

const MOST_MISTAKES = 12;
const MOST_POINTS = 400;

export async function drawMistakes(
  rows: TestRow[],
  { tests, classes }: Pick<Split, 'tests' | 'classes'>,
  artifacts: Artifacts,
): Promise<Html> {
  const wrong = rows.filter(({ actual, predicted }) => predicted >= 0 && actual !== predicted);
  const cards: Html[] = [];
  for (const { id, actual, predicted, confidence, test, trace } of wrong
    .sort((a, b) => b.confidence - a.confidence)
    .slice(0, MOST_MISTAKES)) {
    const { partition } = tests[test];
    const own = pointsOf(
      await artifacts.load(POINTS, partition.points),
      await artifacts.load(INDEX, partition.index),
      trace,
    );
    const points = Array.from({ length: own.length / POINT }, (_, at) => ({
      lon: own[at * POINT],
      lat: own[at * POINT + 1],
    }));
    const km = sum(points.slice(1).map((point, at) => distanceKm(points[at], point)));
    const minutes = (own[own.length - 1] - own[3]) / 60_000;
    cards.push(html`<figure>${draw(points)}<figcaption><b>${classes[actual]}</b> taken for <b>${classes[predicted]}</b>, ${percent(confidence)}
<div class="note">${figure(km, 1)} km in ${count(minutes)} min<br>${id}</div></figcaption></figure>`);
  }
  const note =
    cards.length > 0
      ? 'North is up, and the dot is the start. A confident mistake is often a wrong label.'
      : 'There is none.';
  return section('The most confident mistakes', note, html`<div class="gallery">${cards}</div>`);
}

function draw(points: { lon: number; lat: number }[]): Html {
  const [{ lon, lat }, stride] = [points[0], Math.ceil(points.length / MOST_POINTS)];
  const [kx, ky] = metresPerDegree(lat);
  const shown = points.filter((_, at) => at % stride === 0);
  const axes = [
    shown.map((point) => kx * (((point.lon - lon + 540) % 360) - 180)),
    shown.map((point) => ky * (lat - point.lat)),
  ];
  const span = Math.max(1, ...axes.map((values) => Math.max(...values) - Math.min(...values)));
  const [x, y] = axes.map((values) => {
    const middle = (Math.max(...values) + Math.min(...values)) / 2;
    return values.map((value) => figure(50 + (88 * (value - middle)) / span, 1));
  });
  return html`<svg viewBox="0 0 100 100" role="img" aria-label="The trace's path"><polyline fill="none" stroke="var(--c1)" stroke-linejoin="round" points="${x.map((value, at) => `${value},${y[at]} `)}"/><circle cx="${x[0]}" cy="${y[0]}" r="2" fill="var(--c2)"/></svg>`;
}
