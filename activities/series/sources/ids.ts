// How ids are put together and ordered.

/** Joins an id's parts with `/`. Where there are several, a `/` or a `\` within one gets a `\` before it. */
export function joinId(parts: string[]): string {
  return parts.length === 1 ? parts[0] : parts.map((part) => part.replace(/[\\/]/g, '\\$&')).join('/');
}

export function compareTexts(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Sorts as people count, with H2 before H10, whatever the machine's locale. */
export function sortNaturally(ids: Iterable<string>): string[] {
  const withLength = (digits: string): string => `0${String.fromCharCode(digits.length)}${digits}`;
  const keyOf = (id: string): string =>
    id.toLowerCase().replace(/\d+/g, (digits) => withLength(digits.replace(/^0+/, '')));
  return Array.from(ids, (id) => ({ id, key: keyOf(id) }))
    .sort((a, b) => compareTexts(a.key, b.key) || compareTexts(a.id, b.id))
    .map(({ id }) => id);
}
