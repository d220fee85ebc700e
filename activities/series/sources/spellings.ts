// Decides which of the written ids are one series, and what it is called.
import { canonicalId, groupSpellings, idKey, type Notes, quote } from 'headrace/read';
import { listSome } from 'headrace/report';
import type { Census } from './census.ts';
import { compareTexts } from './ids.ts';
import { type Intake, rowsOf } from './intake.ts';
import { FIELD } from './rows.ts';

/**
 * The series' id for each code. Spellings such as `North` and `NORTH` are one series under the commonest, unless they
 * have values at the same times. A stored series keeps its id, also where a spreadsheet has made 7 of 007.
 */
export function settleSpellings(
  intake: Intake,
  census: Census,
  { stored, isSummed }: { stored: Set<string>; isSummed: boolean },
  notes: Notes,
): string[] {
  const written = intake.ids.texts;
  const valuesOf = (id: string): number => census.ids[intake.ids.codeOf(id)].values;
  const groups = [...new Set(groupSpellings(written).values())];
  // Rows that are summed share their times by right.
  const apart = isSummed
    ? new Set<string>()
    : findSimultaneous(
        groups.filter((group) => group.length > 1),
        intake,
        census,
      );
  const withValues = new Set(written.filter((id) => valuesOf(id) > 0));
  const findStored = lookUpAmong([...stored].filter((id) => !withValues.has(id)));
  const findRead = lookUpAmong([...withValues]);

  const settled = new Map<string, string>();
  for (const group of groups) {
    if (group.some((id) => apart.has(id)) || group.filter((id) => stored.has(id)).length > 1) continue;
    const [usual] = group.toSorted((a, b) => valuesOf(b) - valuesOf(a) || compareTexts(a, b));
    const ofFuture = withValues.has(usual) ? undefined : findRead(usual);
    const id = group.find((own) => stored.has(own)) ?? findStored(usual) ?? ofFuture ?? usual;
    for (const spelling of group) if (spelling !== id) settled.set(spelling, id);
  }
  const changes = [...settled].map(([spelling, id]) => `${quote(spelling)} as ${quote(id)}`).sort();
  if (changes.length > 0) notes.warn(`Some ids are read as another spelling of the same series: ${listSome(changes)}.`);
  return written.map((id) => settled.get(id) ?? id);
}

/** Makes a function that finds the one id of which a text is another spelling. */
function lookUpAmong(ids: string[]): (text: string) => string | undefined {
  const byKey = new Map<string, string | undefined>();
  for (const id of ids) {
    const key = idKey(canonicalId(id));
    byKey.set(key, byKey.has(key) ? undefined : id);
  }
  return (text) => byKey.get(idKey(canonicalId(text)));
}

/** The spellings at whose first or last time another of their group has a value too. */
function findSimultaneous(groups: string[][], intake: Intake, census: Census): Set<string> {
  const groupOf = new Map<number, number[]>();
  for (const group of groups) {
    const codes = group.map((id) => intake.ids.codeOf(id));
    for (const code of codes) groupOf.set(code, codes);
  }
  const simultaneous = new Set<string>();
  for (const { cells, width } of rowsOf(groups.length > 0 ? intake.history : [])) {
    for (let at = 0; at < cells.length; at += width) {
      if (Number.isNaN(cells[at + FIELD.VALUE])) continue;
      const time = cells[at + FIELD.TIME];
      for (const other of groupOf.get(cells[at + FIELD.SERIES]) ?? []) {
        const { first, last } = census.ids[other];
        if (other !== cells[at + FIELD.SERIES] && (time === first || time === last))
          simultaneous.add(intake.ids.texts[other]);
      }
    }
  }
  return simultaneous;
}
