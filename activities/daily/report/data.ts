import { readFile } from 'node:fs/promises';
import type { Html } from '../../../lib/report/html.ts';
import { renderShell } from '../../../lib/report/page.ts';

/** What the pages' script draws from. */
export interface ReportData {
  /** One day's forecast, summed over places. */
  hours?: { time: string; predicted: number }[];
  days?: { date: string; version: number; error?: number; baseline?: number }[];
}

export async function renderWithCharts(
  title: string,
  summary: string,
  note: string,
  content: Html,
  data: ReportData,
): Promise<string> {
  const script = await readFile(new URL('./browser/main.bundle.js', import.meta.url), 'utf8');
  return renderShell({ title, summary, markup: content.markup, data: JSON.stringify(data), script }, note);
}
