// Which site, and which of its monitors, a row is from.
import { canonicalId, headers, idKey, type Notes, quote, quoteAll, type Table } from 'headrace/read';
import type { Reading } from '../params.ts';

const SITE_NAMES = [
  'site',
  'station',
  'location',
  ...['site', 'station', 'location'].flatMap((start) => [`${start}_id`, `${start}_name`]),
];
/** The US EPA numbers its sites within each county. */
const EPA_PARTS = [
  { names: ['State Code'], digits: 2 },
  { names: ['County Code'], digits: 3 },
  { names: ['Site Num', 'site_number'], digits: 4 },
];

export interface Sites {
  /** SQL for the name of a row's series. It is NULL where the table tells no sites apart. */
  name: string;
  /** SQL for whether the row is from another site than `--site`, given the value `$chosen`. */
  isOther: string;
  chosen: string;
  hasColumn: boolean;
}

export async function findSites(table: Table, flags: Reading, notes: Notes): Promise<Sites> {
  const text = (...names: string[]): string | undefined => {
    const column = table.find({ what: names[0], names });
    return column && table.text(column);
  };
  const column = table.find({
    what: 'site',
    names: [...SITE_NAMES, 'site_num'],
    flag: '--site-column',
    given: flags.siteColumn,
  });
  const isEpa = !flags.siteColumn && EPA_PARTS.every(({ names }) => text(...names));
  const epaId = EPA_PARTS.map(({ names, digits }) => `lpad(${text(...names)}, ${digits}, '0')`).join(` || '-' || `);
  const [lat, lon] = [text(...headers.LATITUDE.names), text(...headers.LONGITUDE.names)];
  const site = isEpa ? epaId : column ? table.text(column) : lat && lon && `${lat} || ',' || ${lon}`;
  if (flags.site) notes.flag('--site', false, `${table.name} has no column of sites. Name one with --site-column`);
  if (!site) return { name: 'NULL::VARCHAR', isOther: 'false', chosen: '', hasColumn: false };

  const other = text('local_site_name', 'site_name', 'station_name', 'location_name', 'location_id') ?? 'NULL';
  const monitor = text('POC') ?? 'NULL';
  const found = await table.query<{ site: string; other: string | null; monitors: number }>(
    `SELECT ${site} AS site, min(${other}) AS other, count(DISTINCT ${monitor}) AS monitors FROM rows WHERE site IS NOT NULL GROUP BY 1 ORDER BY 1`,
  );
  const hasColumn = isEpa || column !== undefined;
  // One position is no more than where the file's one site stands.
  if (!hasColumn && found.site.length < 2) return { name: 'NULL::VARCHAR', isOther: 'false', chosen: '', hasColumn };
  const keyOf = (id: string): string => idKey(canonicalId(id.replace(/^(\d\d)-(\d{3})-(\d{4})$/, '$1$2$3')));
  const aliasesOf = (id: string, at: number): string[] => [
    id,
    found.other[at] ?? id,
    ...(isEpa || (monitor !== 'NULL' && /^\d{8,9}$/.test(id)) ? [id.slice(-4)] : []),
  ];
  const chosen = found.site.filter((id, at) =>
    aliasesOf(id, at).some((alias) => keyOf(alias) === keyOf(flags.site ?? '')),
  );
  if (flags.site)
    notes.flag(
      '--site',
      chosen.length > 0,
      `no file has a site ${quote(flags.site)}. Those of ${table.name} are ${quoteAll(found.site)}`,
    );
  return {
    name: found.monitors.some((n) => n > 1) ? `${site} || coalesce(' monitor ' || ${monitor}, '')` : site,
    isOther: flags.site ? `NOT list_contains(string_split($chosen, chr(31)), coalesce(${site}, chr(30)))` : 'false',
    chosen: chosen.join('\x1f'),
    hasColumn,
  };
}
