import { readFile } from 'node:fs/promises';
import type { Artifacts } from '../store/artifacts.ts';
import { defineFormat } from '../store/format.ts';
import type { Ref } from '../store/ref.ts';
import { type Html, html } from './html.ts';

/** A pipeline's own part of the report. The run adds the scores, the gate, the rows dropped and the steps. */
export interface ReportBody {
  title: string;
  summary: string;
  markup: string;
  /** JSON for the script. */
  data?: string;
  script?: string;
}

export const REPORT_BODY = defineFormat<ReportBody>('report-body', 1);

export async function saveReport(
  artifacts: Artifacts,
  report: { title: string; summary: string; sections: (Html | false)[]; data?: unknown; script?: URL },
): Promise<Ref<ReportBody>> {
  const { title, summary, sections, data, script } = report;
  return artifacts.save(REPORT_BODY, {
    title,
    summary,
    markup: html`${sections}`.markup,
    data: JSON.stringify(data),
    script: script && (await readFile(script, 'utf8')),
  });
}
