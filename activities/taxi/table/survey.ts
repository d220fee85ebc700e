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
import { COUNTS, type Counts, extentOf, type Placing, pickupsByDistrict } from '../sources/counts.ts';
import { Overlaps } from './overlaps.ts';

/** What the cleaned files amount to, taken together. */
export interface Survey {
  /** Every block of every file. */
  parts: Ref<Counts>[];
  placing: Placing;
  /** The hours that files with dropoffs cover. */
  dropoffSpans: Span[];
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
  const files: (FileSurvey & { name: string; digests: string; parts: Ref<Counts>[] })[] = [];
  const rows: RowCounts[] = [];
  const warnings: string[] = [];
  const [totals, overlaps] = [new Map<string, number>(), new Overlaps(artifacts)];
  if (cleaned.every(({ unusable }) => unusable)) throw new InputError(cleaned[0].unusable as string);
  for (const { name, counts, laterCounts = [], rows: own, hours, unusable, isCounts } of cleaned) {
    if (unusable || !hours) {
      if (unusable) warnings.push(unusable);
      rows.push(hours ? own : sumRows([own, { read: 0, kept: -own.kept, dropped: { [AFTER_CUTOFF]: own.kept } }]));
      continue;
    }
    const blocks = [counts, ...laterCounts];
    const digests = blocks.map(({ sha256 }) => sha256).join();
    const twin = files.find((file) => file.digests === digests);
    if (twin) {
      warnings.push(
        `${name} holds the same trips as ${twin.name === name ? 'another input' : twin.name}, and counts once.`,
      );
      continue;
    }
    const { parts, warning } = cleaned.length > 1 ? await overlaps.trim({ name, isCounts }, blocks) : { parts: blocks };
    const surveyed = await surveyFile(parts, totals, artifacts);
    const { placing, spans, trips } = surveyed;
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
    files.push({ ...surveyed, name, digests, parts });
    rows.push(own);
  }
  const spans = mergeSpans(files.flatMap((file) => file.spans));
  if (spans.length === 0)
    throw new InputError(
      `No row of the input can be used. They were dropped for: ${Object.keys(sumRows(rows).dropped).join('; ')}.`,
    );
  checkSpan(extentOf(spans));
  const parts = files.flatMap((file) => file.parts);
  const busiestFirst = [...totals].sort(([, a], [, b]) => b - a).map(([id]) => id);
  const spellings = groupSpellings(busiestFirst);
  return {
    parts,
    placing: files[0].placing,
    dropoffSpans: files.flatMap((file) => (file.hasDropoffs ? file.spans : [])),
    spans,
    spellings,
    rows: sumRows(rows),
    warnings: [...warnings, ...describeSpellings(spellings), ...describeGaps(spans)],
  };
}

interface FileSurvey extends Pick<Counts, 'placing' | 'spans'> {
  trips: number;
  hasDropoffs: boolean;
}

/** Adds each district's pickups to `totals`. */
async function surveyFile(
  parts: Ref<Counts>[],
  totals: Map<string, number>,
  artifacts: Artifacts,
): Promise<FileSurvey> {
  const file: FileSurvey = { placing: 'single', spans: [], trips: 0, hasDropoffs: false };
  for (const part of parts) {
    const counts = await artifacts.load(COUNTS, part);
    const sums = pickupsByDistrict(counts);
    for (const [at, id] of counts.districts.entries()) totals.set(id, (totals.get(id) ?? 0) + sums[at]);
    file.placing = counts.placing;
    file.spans = counts.spans;
    file.trips += sum(sums);
    file.hasDropoffs ||= counts.dropoffs !== undefined;
  }
  return file;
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
