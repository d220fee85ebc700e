// What the reports' scripts share. This file runs in the browser.
import * as Plot from '@observablehq/plot';

/** Series colours, which follow the light or dark theme. */
export const COLOURS = [1, 2, 3, 4, 5, 6, 7].map((at) => `var(--c${at})`);

/** The page's element with this id. */
export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** The `data` that the report was given. */
export function reportData<T>(): T {
  return JSON.parse(element('data').textContent ?? '');
}

/** Draws a chart into a box, if the page has it, and again when its width or the theme changes. Answers a redraw. */
export function mount(id: string, draw: (width: number) => Element): () => void {
  const box = document.getElementById(id);
  if (!box) return () => {};
  let width = 0;
  const redraw = (): void => {
    width = box.clientWidth;
    box.replaceChildren(draw(width));
  };
  redraw();
  window.addEventListener('resize', () => box.clientWidth !== width && redraw());
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', redraw);
  return redraw;
}

/** Mounts an Observable Plot chart, as wide as its box. */
export function plot(id: string, options: Plot.PlotOptions): void {
  plotByWidth(id, () => options);
}

/** The same, for a chart whose options depend on its width. */
export function plotByWidth(id: string, optionsFor: (width: number) => Plot.PlotOptions): void {
  mount(id, (width) =>
    Plot.plot({ width, height: 220, marginBottom: 38, style: { fontSize: '12px' }, ...optionsFor(width) }),
  );
}

/** A value under the pointer. Plot's own format shows a small negative one as -0. */
export function tipFigure(value: number): string {
  const digits = Math.abs(value) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 3 };
  return (value || 0).toLocaleString('en-US', digits);
}
