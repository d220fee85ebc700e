import * as Plot from '@observablehq/plot';
import { COLOURS, element, mount } from 'headrace/browser';
import { WEEK_HOURS } from '../../week.ts';
import type { ReportData } from '../data.ts';
import { dateOf, nameHour } from './labels.ts';

/** One district's week, which the maps steer. */
export interface WeekChart {
  /** `at` is an index into the hours. */
  show(district: number, at: number): void;
  onChoice(listener: (district: number) => void): void;
}

export function mountWeek({ districts, hours, best }: ReportData): WeekChart {
  const [district, week] = [element<HTMLSelectElement>('district'), element<HTMLSelectElement>('week-of')];
  const weekOf = (hour: number): number => Math.floor((hour - hours[0]) / WEEK_HOURS);
  district.append(...districts.map(({ name }, index) => new Option(name, String(index))));
  for (const index of new Set(hours.map(weekOf))) {
    week.append(new Option(`Week from ${nameHour(hours[0] + index * WEEK_HOURS).slice(0, 14)}`, String(index)));
  }
  const positions = new Map(hours.map((hour, at) => [hour, at]));

  const redraw = mount('week', (width) => {
    const { actual, predicted, low, high } = districts[Number(district.value)];
    const first = hours[0] + Number(week.value) * WEEK_HOURS;
    // An hour in a gap has no values, which breaks the lines there.
    const points = Array.from({ length: Math.min(WEEK_HOURS, hours[hours.length - 1] - first + 1) }, (_, offset) => {
      const at = positions.get(first + offset) ?? -1;
      return {
        hour: first + offset,
        date: dateOf(first + offset),
        actual: actual[at],
        predicted: predicted[at],
        low: low[at],
        high: high[at],
      };
    });
    const title = (p: (typeof points)[number]): string =>
      `${nameHour(p.hour)}\nactual ${p.actual ?? 'unknown'}\n${best} ${p.predicted} (${p.low} to ${p.high})`;
    return Plot.plot({
      width,
      height: 280,
      marginBottom: 38,
      style: { fontSize: '12px' },
      x: { ticks: 'day', tickFormat: '%a\n%-d', label: null },
      y: { grid: true, label: 'pickups', zero: true },
      color: { legend: true, domain: ['actual', best], range: ['var(--ink)', COLOURS[1]] },
      marks: [
        Plot.areaY(points, { x: 'date', y1: 'low', y2: 'high', fill: COLOURS[1], fillOpacity: 0.2 }),
        Plot.lineY(points, { x: 'date', y: 'predicted', stroke: () => best, strokeWidth: 1.8 }),
        Plot.lineY(points, { x: 'date', y: 'actual', stroke: () => 'actual', strokeWidth: 1.1 }),
        Plot.tip(points, Plot.pointerX({ x: 'date', y: 'actual', title })),
      ],
    });
  });
  for (const select of [district, week]) select.addEventListener('change', redraw);

  return {
    show(index, at) {
      district.value = String(index);
      week.value = String(weekOf(hours[at]));
      redraw();
    },
    onChoice: (listener) => district.addEventListener('change', () => listener(Number(district.value))),
  };
}
