import { type Artifacts, defineFormat, type Ref, type Span } from 'headrace/pipeline';
import {
  allDistricts,
  cutSpan,
  type Flow,
  hasNeighbours,
  levelCity,
  type Outline,
  type Series,
  type Table,
} from './table.ts';

/** Some consecutive districts of a table. */
export interface Partition {
  districts: Span;
  /** A table from before version 3 holds its series itself. */
  series: Ref<Series[]> | Series[];
}

export interface StoredTable extends Outline {
  partitions: Partition[];
}

/** Up to version 2, `own` and `neighbours` were districts × hours. */
type WholeFlow = Record<'own' | 'neighbours' | 'city', Float32Array>;
type WholeTable = Omit<Outline, 'city'> & { pickups: WholeFlow; dropoffs?: WholeFlow };

const PARTITION = defineFormat<Series[]>('taxi-partition', 1);

export const TABLE = defineFormat<StoredTable>('taxi-table', 3, {
  1: (knownForAllOrNone) => knownForAllOrNone,
  2: asOnePartition,
});

/** A partition has at most this many district-hours: enough to be worth a step, and few enough to spread. */
export const PARTITION_CELLS = 500_000;

/** Loads what the districts share. A partition is loaded only when one of its districts is read. */
export async function openTable(ref: Ref<StoredTable>, artifacts: Artifacts): Promise<Table & StoredTable> {
  return readable(await artifacts.load(TABLE, ref), artifacts);
}

export async function storeTable(
  table: Table,
  artifacts: Artifacts,
  partitionCells = PARTITION_CELLS,
): Promise<Ref<StoredTable>> {
  const { read, ...outline } = table;
  const partitions: Partition[] = [];
  for (const districts of cutSpan(allDistricts(table), partitionCells / table.hours)) {
    const series: Series[] = [];
    for await (const district of read(districts)) series.push(district);
    partitions.push({ districts, series: await artifacts.save(PARTITION, series) });
  }
  const levelled = await levelCity(readable({ ...outline, partitions }, artifacts));
  return artifacts.save(TABLE, { ...outline, city: { ...outline.city, levelled }, partitions });
}

/** The cache, `gc` and `export` do not look inside artifacts, so whatever keeps a table must list these beside it. */
export function partitionRefs({ partitions }: StoredTable): Ref[] {
  return partitions.flatMap(({ series }) => (Array.isArray(series) ? [] : [series]));
}

function readable(stored: StoredTable, artifacts: Artifacts): Table & StoredTable {
  async function* read({ from, to }: Span): AsyncGenerator<Series> {
    for (const { districts, series } of stored.partitions) {
      if (districts.to <= from || districts.from >= to) continue;
      const loaded = Array.isArray(series) ? series : await artifacts.load(PARTITION, series);
      yield* loaded.filter(({ district }) => district >= from && district < to);
    }
  }
  return { ...stored, read };
}

function asOnePartition({ pickups, dropoffs, ...outline }: WholeTable): StoredTable {
  const { layout, hours } = outline;
  const series = layout.districts.map((_, district): Series => {
    const cut = (values: Float32Array): Float32Array => values.subarray(district * hours, (district + 1) * hours);
    const flowOf = ({ own, neighbours }: WholeFlow): Flow => ({
      own: cut(own),
      neighbours: hasNeighbours(layout) ? cut(neighbours) : undefined,
    });
    return { district, pickups: flowOf(pickups), dropoffs: dropoffs && flowOf(dropoffs) };
  });
  const city = { pickups: pickups.city, dropoffs: dropoffs?.city };
  return { ...outline, city, partitions: [{ districts: allDistricts(outline), series }] };
}
