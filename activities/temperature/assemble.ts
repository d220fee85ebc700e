import { step } from 'headrace/pipeline';
import { listSome } from 'headrace/report';
import type { Partition } from './features.ts';
import type { Archive } from './kernels/walk.ts';

/** Puts the partitions together, and warns once of the station ids that any of them could not match exactly. */
export const assemble = step(
  { pool: 'io' },
  ({ sites, partitions }: { sites: Archive['sites']; partitions: Partition[] }, { warn }): Archive => {
    const quoted = (id: string): string => JSON.stringify(id);
    const unknown = new Set(partitions.flatMap(({ unknownIds }) => unknownIds.map(quoted)));
    const pairs = partitions.flatMap(({ respelledIds }) => respelledIds);
    const respelled = new Set(pairs.map(({ written, station }) => `${quoted(written)} and ${quoted(station)}`));
    if (unknown.size > 0)
      warn(
        `Readings of stations with no known position are dropped, such as ${listSome([...unknown])}. Add them to --stations.`,
      );
    if (respelled.size > 0) warn(`These spellings are taken for one station: ${listSome([...respelled], '; ')}.`);
    return { sites, partitions: partitions.map(({ readings }) => readings) };
  },
);
