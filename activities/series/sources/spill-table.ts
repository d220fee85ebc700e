// Reads a table into the intake, and warns of its faulty rows or refuses it.

import { sum } from 'headrace/ml';
import { AFTER_CUTOFF } from 'headrace/pipeline';
import { headers, type Notes, quote, type Table } from 'headrace/read';
import { counted } from 'headrace/report';
import type { ReadTable } from './intake.ts';
import { originOf } from './rows.ts';
import { type Fault, type Finding, Spill, type SpillTarget } from './spill.ts';
import { selectColumns, type TablePlan } from './table-plan.ts';

interface Target extends Omit<SpillTarget, 'isFuture'> {
  notes: Notes;
  about: Omit<ReadTable, 'rows' | 'read' | 'valuesPerRow' | 'offsets'>;
}

const FAULTS: Record<Fault, string> = {
  'more cells than the header': 'starts a row with more cells than the header. Check the separator and the quotes',
  'unreadable time': 'is not a time. --time-column and --date-order say where and how to read it',
  'no id': 'is no id. Fill in the id on every row',
  'unreadable value': 'is not a number',
  'unreadable known value': 'is not a number, as the rest of its column is',
};

/** DuckDB runs out of memory on a statement that reads thousands of columns. */
const MEASURES_PER_SCAN = 500;

export async function spillTable(table: Table, plan: TablePlan, target: Target): Promise<void> {
  const { intake, notes, about } = target;
  const valuesPerRow = plan.measures.length;
  const spills: Spill[] = [];
  for (let from = 0; from < valuesPerRow; from += MEASURES_PER_SCAN) {
    const part = { ...plan, measures: plan.measures.slice(from, from + MEASURES_PER_SCAN) };
    spills.push(await scanInto(table, part, { ...target, path: `${target.path}-${from}`, isFuture: about.isFuture }));
  }
  const [{ read, offsets }] = spills;
  const afterCutoff = sum(spills.map((spill) => spill.afterCutoff));
  const origin = originOf(intake.tables.length, 0);
  intake.tables.push({ ...about, rows: spills.map(({ rows }) => rows), read, offsets, valuesPerRow });
  intake.drop(AFTER_CUTOFF, origin, afterCutoff);

  for (const [fault, { count, row, column }] of findingsOf(spills)) {
    const isOfCell = fault === 'unreadable value' || fault === 'unreadable known value';
    const isFatal = count > (fault === 'unreadable value' ? read * valuesPerRow - afterCutoff : read) / 2;
    const outcome = isOfCell
      ? `${counted(count, 'such cell')} taken for blank`
      : `${counted(count, 'such row')} dropped`;
    const error = await table.errorAtRow(row, column, (cell) => {
      if (count === 1 && headers.isTotalName(cell.trim()))
        return `the row with ${quote(cell)} is taken for a total, and dropped.`;
      return `${quote(cell.trim())} under ${quote(column.name)} ${FAULTS[fault]}. ${isFatal ? 'Most rows are like it' : outcome}.`;
    });
    if (isFatal) throw error;
    notes.warn(error.message);
    if (fault !== 'unreadable known value') intake.drop(fault, origin, isOfCell ? count : count * valuesPerRow);
  }
}

async function scanInto(table: Table, plan: TablePlan, target: SpillTarget): Promise<Spill> {
  const { columns, places } = await selectColumns(table, plan, target.intake);
  let spill!: Spill;
  await table.scan(columns, () => {
    spill = new Spill(table, plan, places, target);
    return (batch) => spill.take(batch);
  });
  return spill;
}

/** Each scan finds the same faulty rows, and unreadable values of its own. */
function findingsOf(spills: Spill[]): Map<Fault, Finding> {
  const findings = new Map(spills[0].findings);
  const ofValues = spills.flatMap((spill) => spill.findings.get('unreadable value') ?? []);
  if (ofValues.length > 0)
    findings.set('unreadable value', { ...ofValues[0], count: sum(ofValues.map(({ count }) => count)) });
  return findings;
}
