import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 8;

/** What to tell someone who gave an unknown name: the nearest known one, or else all of them where they are few. */
export function suggest(name: string, known: readonly string[]): string {
  const distanceTo = (other: string): number => distance(name.toLowerCase(), other.toLowerCase());
  const [nearest] = known.toSorted((a, b) => distanceTo(a) - distanceTo(b));
  if (nearest === undefined) return 'There are none.';
  if (distanceTo(nearest) <= Math.max(2, name.length / 3)) return `Did you mean "${nearest}"?`;
  return known.length <= MOST_LISTED ? `There are: ${known.join(', ')}.` : `The nearest is "${nearest}".`;
}
