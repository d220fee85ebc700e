import { InputError } from '../../lib/errors.ts';
import { firstLine } from '../../lib/read/lines.ts';
import { localFile } from '../../lib/read/stored.ts';
import { type UnpackedFile, unpack } from '../../lib/read/unpack.ts';
import type { RowCounts } from '../../lib/runs/result.ts';
import { type StepContext, step } from '../../lib/steps/step.ts';
import type { FileRef } from '../../lib/store/ref.ts';
import { type CollectOptions, Collector } from './sources/collector.ts';
import { GeoLifeUser } from './sources/geolife.ts';
import { readGpx } from './sources/gpx.ts';
import { readJson } from './sources/json.ts';
import { readTable } from './sources/table.ts';
import type { Partition, Sink } from './sources/trace.ts';

export interface Cleaned {
  partitions: Partition[];
  /** Traces. */
  rows: RowCounts;
  points: RowCounts;
  notes: Record<string, number>;
}

/** Reads one file of traces, of any format, into partitions. A zip file may hold several. */
export const clean = step(
  import.meta.url,
  async (input: CollectOptions & { file: FileRef }, context): Promise<Cleaned> => {
    const collector = new Collector(input, context.artifacts);
    let user: GeoLifeUser | undefined;
    for await (const member of unpack(await localFile(input.file, context), context)) {
      const folder = GeoLifeUser.folderOf(member.name);
      if (folder === undefined) {
        await readOther(member, context, collector);
        continue;
      }
      if (user?.folder !== folder) {
        await user?.finish(collector);
        user = new GeoLifeUser(folder);
      }
      await user.read(member, context, collector);
    }
    await user?.finish(collector);
    await collector.flush();

    const { partitions, rows, points, notes } = collector;
    const where = { file: input.file.name };
    if (rows.read === 0) throw new InputError('the file holds no trace.', where);
    const [impossible = 0, untimed = 0] = [points.dropped['impossible coordinates'], points.dropped['no time']];
    if (impossible > points.read / 2 && impossible > 10) {
      throw new InputError('most points are not on the globe. A point is longitude, then latitude, in degrees.', where);
    }
    if (untimed > 0 && points.kept === 0 && input.labelled) {
      throw new InputError('no point has a readable time. A point is [longitude, latitude, altitude, time].', where);
    }
    return { partitions, rows, points, notes };
  },
);

async function readOther(file: UnpackedFile, context: StepContext, sink: Sink): Promise<void> {
  const start = file.format === 'text' ? await firstLine(file) : '';
  if (/^[{[]/.test(start)) await readJson(file, context, sink);
  else if (start.startsWith('<')) await readGpx(file, sink);
  else if (!file.incidental) await readTable(file, context, sink);
}
