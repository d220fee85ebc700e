import { defineFormat, type Point } from 'headrace/pipeline';
import { groupSpellings } from 'headrace/read';

/** A station at one of the places where it has stood. */
export interface Site extends Point {
  id: string;
  name: string;
  /** Metres. */
  elevation?: number;
  /** When it came there, in minutes since 1970. It matters only for a station that has moved. */
  from?: number;
}

export const SITES = defineFormat<Site[]>('temperature-sites', 1);

/** One list without repeats, in a fixed order. A station's first entry stands, and later ones add only its moves. */
export function mergeSites(lists: Site[][]): Site[] {
  const byId = new Map<string, Site[]>();
  const spellings = groupSpellings(lists.flat().map(({ id }) => id));
  for (const written of lists.flat()) {
    const site = { ...written, id: spellings.get(written.id)?.[0] ?? written.id };
    const known = byId.get(site.id) ?? [];
    const hasMoved = site.from !== undefined && known.every(({ from }) => from !== undefined && from !== site.from);
    if (known.length === 0 || hasMoved) byId.set(site.id, [...known, site]);
  }
  return [...byId.values()]
    .flat()
    .sort((a, b) => (a.id === b.id ? (a.from ?? 0) - (b.from ?? 0) : a.id < b.id ? -1 : 1));
}

/** For a station id, a function from a minute to the index of the site where the station then stood. */
export function siteFinders(sites: Site[]): Map<string, (minute: number) => number> {
  const indices = new Map<string, number[]>();
  for (const [index, { id }] of sites.entries()) indices.set(id, [...(indices.get(id) ?? []), index]);
  return new Map(
    [...indices].map(([id, own]) => [
      id,
      own.length === 1
        ? () => own[0]
        : (minute) => own.findLast((index) => (sites[index].from ?? minute) <= minute) ?? own[0],
    ]),
  );
}
