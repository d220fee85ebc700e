import { isDeepStrictEqual } from 'node:util';
import { sum } from 'headrace/ml';
import {
  AFTER_CUTOFF,
  type Artifacts,
  formatHour,
  InputError,
  type Ref,
  type RowCounts,
  type Span,
  sumRows,
} from 'headrace/pipeline';
import { groupSpellings, quote } from 'headrace/read';
import { listSome } from 'headrace/report';
import type { Cleaned } from '../clean.ts';
import { COUNTS, type Counts, extentOf, type Placing } from '../sources/counts.ts';
import { Overlaps } from './overlaps.ts';

/** What the cleaned files amount to, taken together. */
export interface Survey {
  parts: Ref<Counts>[];
  placing: Placing;
  hasDropoffs: boolean;
  /** The covered hours, in order and apart. */
  spans: Span[];
  /** For each district's id, all its spellings, the busiest first. */
  spellings: Map<string, string[]>;
  rows: RowCounts;
  warnings: string[];
}

const LONGEST_SPAN_YEARS = 40;
const PLACINGS = { grid: 'coordinates', zone: 'zone ids', single: 'no place' };

export async function surveyFiles(cleaned: Cleaned[], artifacts: Artifacts): Promise<Survey> {
  const files: { name: string; sha256: string; ref: Ref<Counts>; placing: Placing; spans: Span[]; trips: number }[] =
    [];
  const rows: RowCounts[] = [];
  const warnings: string[] = [];
  const [totals, overlaps] = [new Map<string, number>(), new Overlaps()];
  let hasDropoffs = false;
  if (cleaned.every(({ unusable }) => unusable)) throw new InputError(cleaned[0].unusable as string);
  for (const { name, counts: ref, rows: own, hours, unusable, isCounts } of cleaned) {
    if (unusable || !hours) {
      if (unusable) warnings.push(unusable);
      rows.push(hours ? own : sumRows([own, { read: 0, kept: -own.kept, dropped: { [AFTER_CUTOFF]: own.kept } }]));
      continue;
    }
    const twin = files.find((file) => file.sha256 === ref.sha256);
    if (twin) {
      warnings.push(
        `${name} holds the same trips as ${twin.name === name ? 'another input' : twin.name}, and counts once.`,
      );
      continue;
    }
    const whole = await artifacts.load(COUNTS, ref);
    const { counts, warning } = overlaps.trim({ name, isCounts }, whole);
    const { placing, spans, districts, pickups, dropoffs } = counts;
    const sums = new Float64Array(districts.length);
    for (let at = 0; at < pickups.count.length; at++) sums[pickups.district[at]] += pickups.count[at] || 0;
    for (const [at, id] of districts.entries()) totals.set(id, (totals.get(id) ?? 0) + sums[at]);
    const trips = sum(sums);
    if (warning) warnings.push(warning);
    const alike = files.find(
      (file) => isDeepStrictEqual(file.spans, spans) && Math.abs(file.trips - trips) < 0.005 * trips,
    );
    if (alike)
      warnings.push(`${name} and ${alike.name} cover the same hours with nearly the same total. Both are counted.`);
    if (files.length > 0 && placing !== files[0].placing) {
      const cure = [placing, files[0].placing].includes('single')
        ? 'Run them apart.'
        : 'Add --zones to put coordinates into zones.';
      throw new InputError(
        `${files[0].name} has ${PLACINGS[files[0].placing]}, but ${name} has ${PLACINGS[placing]}. ${cure}`,
      );
    }
    files.push({
      name,
      sha256: ref.sha256,
      ref: counts === whole ? ref : await artifacts.save(COUNTS, counts),
      placing,
      spans,
      trips,
    });
    rows.push(own);
    hasDropoffs ||= dropoffs !== undefined;
  }
  const spans = mergeSpans(files.flatMap((file) => file.spans));
  if (spans.length === 0)
    throw new InputError(
      `No row of the input can be used. They were dropped for: ${Object.keys(sumRows(rows).dropped).join('; ')}.`,
    );
  checkSpan(extentOf(spans));
  const parts = files.map(({ ref }) => ref);
  const busiestFirst = [...totals].sort(([, a], [, b]) => b - a).map(([id]) => id);
  const spellings = groupSpellings(busiestFirst);
  return {
    parts,
    placing: files[0].placing,
    hasDropoffs,
    spans,
    spellings,
    rows: sumRows(rows),
    warnings: [...warnings, ...describeSpellings(spellings), ...describeGaps(spans)],
  };
}

export function checkSpan({ from, to }: Span): void {
  if (to - from <= LONGEST_SPAN_YEARS * 8766) return;
  const span = `${formatHour(from)} to ${formatHour(to - 1)}`;
  throw new InputError(
    `The data runs from ${span}, which is over the limit of ${LONGEST_SPAN_YEARS} years. Check its dates.`,
  );
}

function mergeSpans(spans: Span[]): Span[] {
  const merged: Span[] = [];
  for (const { from, to } of spans.toSorted((a, b) => a.from - b.from)) {
    const last = merged.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else merged.push({ from, to });
  }
  return merged;
}

/** The hour of a clock change is not worth a warning. */
export function describeGaps(spans: Span[]): string[] {
  const gaps = spans.slice(1).flatMap(({ from: to }, index) => {
    const from = spans[index].to;
    return to - from > 2 ? [`${formatHour(from)} to ${formatHour(to - 1)}`] : [];
  });
  const listed = gaps.slice(0, 3).join('; ') + (gaps.length > 3 ? ` and ${gaps.length - 3} more` : '');
  return gaps.length > 0 ? [`There is a gap in the data, which is not taken for zero demand: ${listed}.`] : [];
}

/** A warning that names the ids with several spellings. */
function describeSpellings(groups: Map<string, string[]>): string[] {
  const several = [...new Set(groups.values())].filter((group) => group.length > 1);
  const listed = listSome(
    several.map((group) => group.map(quote).join(' and ')),
    '; ',
  );
  return several.length > 0 ? [`These spellings are taken for one district, and summed: ${listed}.`] : [];
}
