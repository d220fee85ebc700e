/** Spreadsheets and data frames respell numeric ids: `074` and `74.0` are both 74, and `1 074` is 1074. */
export function canonicalId(written: string): string {
  if (/^\d{1,3}(\s\d{3})+$/.test(written)) return written.replace(/\s/g, '');
  return /^\d{1,15}([.,]0+)?$/.test(written) ? String(Number.parseInt(written, 10)) : written;
}

/** What the spellings of one id share: `HARBOUR` and `Harbour`, or `5379.10` and `5379.1`. */
export function idKey(id: string): string {
  const folded = id
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<=\p{L})\.$/u, '');
  return /^\d+\.\d+$/.test(folded) ? folded.replace(/\.?0+$/, '') : folded;
}

/** For each id, all the spellings of it that are among `ids`, in their order. */
export function groupSpellings(ids: Iterable<string>): Map<string, string[]> {
  const all = new Set(ids);
  // After 3.8 and 3.9, the id 3.10 is the tenth of its kind.
  const isNumbered = (id: string): boolean =>
    /^\d+\.\d0$/.test(id) && ['8', '9'].every((digit) => all.has(id.slice(0, -2) + digit));
  const [byKey, groups] = [new Map<string, string[]>(), new Map<string, string[]>()];
  for (const id of all) {
    const key = isNumbered(id) ? id : idKey(id);
    const group = byKey.get(key) ?? [];
    group.push(id);
    byKey.set(key, group);
    groups.set(id, group);
  }
  return groups;
}
