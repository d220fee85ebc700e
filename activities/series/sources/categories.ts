// The categories of the known columns that hold texts.
import { InputError } from 'headrace/pipeline';
import { idKey, type Notes, quote, quoteAll } from 'headrace/read';
import { count } from 'headrace/report';
import type { KnownColumn } from '../panel.ts';
import { compareTexts, sortNaturally } from './ids.ts';
import type { KnownSource } from './intake.ts';

/** Stands for a text that is none of the categories, until a series is finished. */
export const UNSEEN = -1;
const MOST_CATEGORIES = 255;

/** A column's categories are the texts beside the history's values, each in its commonest spelling. */
export function knownColumnOf({ name, holdsTexts, texts }: KnownSource, counts: Map<number, number>): KnownColumn {
  if (!holdsTexts) return { name };
  const seen = [...counts]
    .filter(([code]) => !Number.isNaN(code))
    .map(([code, values]) => ({ text: texts.texts[code], values }));
  const spellings = new Map<string, string>();
  for (const { text } of seen.sort((a, b) => a.values - b.values || compareTexts(b.text, a.text)))
    spellings.set(idKey(text), text);
  if (spellings.size > MOST_CATEGORIES)
    throw new InputError(
      `--known ${name}: the column has ${count(spellings.size)} different texts, and may have ${MOST_CATEGORIES}. Group them, or leave it out.`,
    );
  return { name, categories: sortNaturally(spellings.keys()).map((key) => spellings.get(key) as string) };
}

/** For each text's code, its place among the categories. A column of numbers has none. */
export function placesOf(
  { texts }: KnownSource,
  { name, categories }: KnownColumn,
  notes: Notes,
): number[] | undefined {
  if (!categories) return undefined;
  const byKey = new Map(categories.map((text, place) => [idKey(text), place]));
  const places = texts.texts.map((text) => byKey.get(idKey(text)) ?? UNSEEN);
  const unseen = sortNaturally(texts.texts.filter((_, code) => places[code] === UNSEEN));
  if (unseen.length > 0)
    notes.warn(
      `Under ${quote(name)}, texts that the training history does not have count as unknown: ${quoteAll(unseen)}.`,
    );
  return places;
}
