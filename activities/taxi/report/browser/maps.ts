import * as Plot from '@observablehq/plot';
import { element, mount } from 'headrace/browser';
import type { ReportData } from '../data.ts';
import { nameHour } from './labels.ts';
import type { WeekChart } from './week.ts';

const FRAME_MS = 220;
const SIDES = ['actual', 'predicted'] as const;

/** Colours the two maps on one scale, and runs their slider and play button. */
export function mountMaps({ districts, hours }: ReportData, week: WeekChart): void {
  const slider = element<HTMLInputElement>('hour');
  const sides = SIDES.map((side) => {
    const shapes = [...element(`map-${side}`).querySelectorAll<SVGPathElement>('[data-area]')];
    for (const [index, shape] of shapes.entries()) {
      shape.style.cursor = 'pointer';
      shape.addEventListener('click', () => {
        outline(index);
        week.show(index, slider.valueAsNumber);
        element('week').scrollIntoView({ behavior: 'smooth', block: 'nearest' });
      });
    }
    const chosen = document.createElementNS('http://www.w3.org/2000/svg', 'path');
    chosen.style.cssText = 'fill: none; stroke: var(--c2); stroke-width: 3; pointer-events: none';
    return { side, shapes, chosen };
  });
  const outline = (index: number): void => {
    for (const { shapes, chosen } of sides) {
      chosen.setAttribute('d', shapes[index].getAttribute('d') ?? '');
      shapes[index].parentNode?.append(chosen);
    }
  };

  const top = districts.reduce((most, { predicted }) => predicted.reduce((a, b) => Math.max(a, b), most), 1);
  const color = { type: 'sqrt', domain: [0, top], scheme: 'viridis', clamp: true } as const;
  const scale = Plot.scale({ color });
  mount('map-legend', (width) =>
    Plot.legend({ color, width: Math.min(width, 340), ticks: 5, label: 'pickups in the hour' }),
  );
  const paint = (): void => {
    const at = slider.valueAsNumber;
    element('clock').textContent = nameHour(hours[at]);
    for (const { side, shapes } of sides) {
      for (const [index, shape] of shapes.entries()) {
        const pickups = districts[index][side][at];
        shape.style.fill = Number.isFinite(pickups) ? scale.apply(pickups) : 'var(--line)';
        (shape.firstChild as Element).textContent =
          `${districts[index].name}: ${Number.isFinite(pickups) ? pickups : 'unknown'}`;
      }
    }
  };

  const play = element('play');
  let timer: number | undefined;
  const advance = (): void => {
    slider.valueAsNumber = (slider.valueAsNumber + 1) % hours.length;
    paint();
  };
  play.addEventListener('click', () => {
    window.clearInterval(timer);
    timer = timer ? undefined : window.setInterval(advance, FRAME_MS);
    play.textContent = timer ? 'Pause' : 'Play';
  });
  slider.addEventListener('input', paint);
  week.onChoice(outline);

  // It opens on the busiest hour of the first days, since midnight shows little.
  const totals = hours
    .slice(0, 72)
    .map((_, at) => districts.reduce((total, { actual }) => total + (actual[at] || 0), 0));
  slider.valueAsNumber = totals.indexOf(Math.max(...totals));
  outline(0);
  paint();
}
