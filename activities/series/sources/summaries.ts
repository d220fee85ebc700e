// Finds the series that only sum up the others.
import { sum } from 'headrace/ml';
import { headers } from 'headrace/read';
import { type Intake, rowsOf } from './intake.ts';
import { FIELD } from './rows.ts';

/** Such an id may also be a real series, so its values must bear the name out. */
const MAY_BE_TOTAL = /\b(all|totals?|overall|combined|gesamt|summe|totale|totaal)\b/i;

/** Ids such as `Total`, `North/Total`, and `North Total` beside `North`. Where all are such, none sums up another. */
export function findSummaries(intake: Intake): Set<string> {
  const ids = intake.ids.texts;
  const parts = new Set(ids.flatMap((id) => id.split('/')));
  const isTotal = (part: string): boolean =>
    headers.isTotalName(part) || (/ total$/i.test(part) && parts.has(part.slice(0, -' total'.length)));
  const named = new Set(ids.filter((id) => id.split('/').some(isTotal)));
  if (named.size === ids.length) return new Set();
  const doubtful = ids.filter((id) => !named.has(id) && MAY_BE_TOTAL.test(id));
  const others = ids.filter((id) => !named.has(id) && !MAY_BE_TOTAL.test(id));
  return new Set([
    ...named,
    ...(doubtful.length > 0 && others.length > 1 && addUpAlike(doubtful, others, intake) ? doubtful : []),
  ]);
}

/** Whether two groups of series have the same grand total, but for rounding. */
function addUpAlike(first: string[], second: string[], intake: Intake): boolean {
  const totals = new Float64Array(intake.ids.texts.length);
  for (const { cells, width } of rowsOf(intake.history))
    for (let at = 0; at < cells.length; at += width) totals[cells[at + FIELD.SERIES]] += cells[at + FIELD.VALUE] || 0;
  const [own, others] = [first, second].map((ids) => sum(ids.map((id) => totals[intake.ids.codeOf(id)])));
  return Math.abs(own - others) < 1e-3 * Math.abs(own);
}
