import { sum } from 'headrace/ml';
import { type Artifacts, distanceKm } from 'headrace/pipeline';
import { count, figure, type Html, html, mapChart, percent, section } from 'headrace/report';
import type { TestRow } from '../models/test-rows.ts';
import { INDEX, POINT, POINTS, pointsOf } from '../sources/trace.ts';
import type { Split } from '../split.ts';

const MOST_MISTAKES = 12;

export async function drawMistakes(
  rows: TestRow[],
  { tests, classes }: Pick<Split, 'tests' | 'classes'>,
  artifacts: Artifacts,
): Promise<Html | false> {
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
    cards.push(html`<figure>${mapChart({ label: "The trace's path", route: points })}<figcaption><b>${classes[actual]}</b> taken for <b>${classes[predicted]}</b>, ${percent(confidence)} sure
<div class="note">${figure(km, 1)} km in ${count(minutes)} min<br>${id}</div></figcaption></figure>`);
  }
  const note = 'North is up, and the dot is the start. A confident mistake is often a wrong label.';
  return cards.length > 0 && section('The most confident mistakes', note, html`<div class="gallery">${cards}</div>`);
}
