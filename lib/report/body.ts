import { readFile } from 'node:fs/promises';
import type { StepContext } from '../context/context.ts';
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

const CHARTS_SCRIPT = new URL('./browser/main.bundle.js', import.meta.url);

/** What a pipeline puts into its report. */
export interface Report {
  title: string;
  /** A sentence below the title. */
  summary: string;
  /** From `section`. One that is false is left out. */
  sections: (Html | false)[];
  /** A bundled browser script, for what the kit's charts cannot draw. */
  script?: URL;
  /** JSON for that script. */
  data?: unknown;
}

/**
 * Gives the run a report. The kit adds the scores, the gate's verdict, the warnings, the rows dropped, the parameters,
 * the steps and links to the result's files. An address among the parameters is shown without its password and query.
 *
 * ```ts
 * const errors = section('Errors', 'On the test rows.', histogram({ values, label: 'predicted − actual' }));
 * await addReport({ title: 'House prices', summary: 'Sales in one year.', sections: [errors] }, context);
 * ```
 */
export async function addReport(report: Report, context: Pick<StepContext, 'artifacts' | 'setReport'>): Promise<void> {
  context.setReport(await saveReport(context.artifacts, report));
}

/** Stores a report without adding it to the run. */
export async function saveReport(artifacts: Artifacts, report: Report): Promise<Ref<ReportBody>> {
  const { title, summary, sections, data, script } = report;
  const { markup } = html`${sections}`;
  const scripts = [markup.includes('data-chart="') ? CHARTS_SCRIPT : [], script ?? []].flat();
  const texts = await Promise.all(scripts.map((url) => readFile(url, 'utf8')));
  return artifacts.save(REPORT_BODY, {
    title,
    summary,
    markup,
    data: JSON.stringify(data),
    script: texts.join(';') || undefined,
  });
}
