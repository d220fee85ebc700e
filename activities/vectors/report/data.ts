import type { Recall } from '../evaluate.ts';

/** What the report's script draws from. */
export interface ReportData {
  sweep: (Recall & { quota: number; perSecond: number })[];
  /** How many cells hold 1, 2 to 3, 4 to 7… vectors. */
  cells: number[];
  /** Along each axis of the PCA. */
  variances: number[];
}
