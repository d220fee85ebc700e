import * as Plot from '@observablehq/plot';
import { element, mount } from 'headrace/browser';
import type { ReportData } from '../data.ts';
import { nameHour } from './labels.ts';
import type { WeekChart } from './week.ts';

const FRAME_MS = 220;
const SIDES = ['actual', 'predicted'] as const;

function svg(tag: string, attributes: Record<string, string | number> = {}): SVGElement {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
}

/** The two maps, on one colour scale, with their slider and play button. */
export function mountMaps({ districts, hours, map }: ReportData, week: WeekChart): void {
  const slider = element<HTMLInputElement>('hour');
  const hairline = {
    'vector-effect': 'non-scaling-stroke',
    'fill-rule': 'evenodd',
    stroke: 'var(--card)',
    'stroke-width': 0.6,
  };
  const sides = SIDES.map((side) => {
    const root = svg('svg', {
      viewBox: `-10 -10 ${map.width + 20} ${map.height + 20}`,
      role: 'img',
      'aria-label': `${side} pickups`,
    });
    root.style.cssText = 'width: 100%; max-height: 480px; display: block; background: var(--page); border-radius: 8px';
    const shapes = districts.map(({ path }, index) => {
      const shape = svg('path', { ...hairline, d: path, cursor: 'pointer', 'data-district': index });
      shape.append(svg('title'));
      shape.addEventListener('click', () => {
        outline(index);
        week.show(index, slider.valueAsNumber);
        element('week').scrollIntoView({ behavior: 'smooth', block: 'nearest' });
      });
      return shape;
    });
    const chosen = svg('path', {
      ...hairline,
      fill: 'none',
      stroke: 'var(--ink)',
      'stroke-width': 2.5,
      'pointer-events': 'none',
    });
    root.append(svg('path', { ...hairline, d: map.background, fill: 'var(--line)' }), ...shapes, chosen);
    element(`map-${side}`).append(root);
    return { side, shapes, chosen };
  });
  const outline = (index: number): void => {
    for (const { chosen } of sides) chosen.setAttribute('d', districts[index].path);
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
        shape.setAttribute('fill', Number.isFinite(pickups) ? scale.apply(pickups) : 'var(--line)');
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
