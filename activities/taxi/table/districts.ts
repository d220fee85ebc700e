import { type Artifacts, InputError } from 'headrace/pipeline';
import { idKey } from 'headrace/read';
import { count } from 'headrace/report';
import { byDistrictId, COUNTS, cellId, cellOf, type Placing, pickupsByDistrict } from '../sources/counts.ts';
import type { Zones } from '../sources/zone-shapes.ts';
import type { Survey } from './survey.ts';
import type { District } from './table.ts';

/** The districts that average at least `minPickups` an hour before the test rows, and have had any at all. */
export async function busyDistricts(
  survey: Survey,
  { testFrom, minPickups }: { testFrom: number; minPickups: number },
  artifacts: Artifacts,
): Promise<string[]> {
  const totals = new Map<string, number>();
  for (const part of survey.parts) {
    const counts = await artifacts.load(COUNTS, part);
    const sums = pickupsByDistrict(counts, testFrom);
    for (const [index, written] of counts.districts.entries()) {
      const [id] = survey.spellings.get(written) ?? [written];
      totals.set(id, (totals.get(id) ?? 0) + sums[index]);
    }
  }
  const hours = survey.spans.reduce((known, { from, to }) => known + Math.max(0, Math.min(to, testFrom) - from), 0);
  const busy = [...totals].filter(([, total]) => total > 0 && total / hours >= minPickups).map(([id]) => id);
  if (busy.length > 0) return busy.sort(byDistrictId);
  const most = [...totals.values()].reduce((a, b) => Math.max(a, b), 0) / hours;
  throw new InputError(
    `${count(survey.rows.kept)} of ${count(survey.rows.read)} rows were kept, but no district averages ${minPickups} an ` +
      `hour before the test rows: the busiest has ${Number(most.toPrecision(2))}. Lower --min-pickups, or add data.`,
  );
}

/** A cell's neighbours are the eight around it. A zone's are those that it touches, where its shape is known. */
export function describeDistrict(id: string, placing: Placing, zones: Zones = []): Omit<District, 'venues'> {
  if (placing !== 'grid') {
    const {
      name = id,
      centre,
      neighbours = [],
    } = zones.find((zone) => zone.id === id) ?? zones.find((zone) => idKey(zone.id) === idKey(id)) ?? {};
    return { id, name, centre, neighbours };
  }
  const [north, east] = cellOf(id);
  const around = [-1, 0, 1].flatMap((up) => [-1, 0, 1].map((right) => cellId(north + up, east + right)));
  return {
    id,
    name: id,
    centre: { lat: north / 100, lon: east / 100 },
    neighbours: around.filter((cell) => cell !== id),
  };
}
