import { readFile } from 'node:fs/promises';
import { type FileRef, InputError, localFile, type Ref, step } from 'headrace/pipeline';
import { unpack } from 'headrace/read';
import { dayInName } from './images/file-date.ts';
import { compose, PICTURES, type Picture } from './images/picture.ts';
import type { View } from './images/view.ts';

/** World files and other notes that GIS tools write beside an image. */
const SIDECAR = /\.(wld|jgw|pgw|tfw|prj|xml|txt|csv|json)$/i;

export interface Cropped {
  pictures: Ref<Picture[]>;
  /** The first few files whose names hold no date. */
  undated: string[];
  /** Why a tile could not be downloaded. `features` warns of the first such reason in the run. */
  failure?: string;
}

/** Crops and resizes some of the user's images. One that cannot be read is counted, and fails nothing. */
export const crop = step(
  { pool: 'cpu' },
  async ({ files, view }: { files: FileRef[]; view: View }, context): Promise<Cropped> => {
    const [pictures, undated]: [Picture[], string[]] = [[], []];
    const add = async (name: string, path?: string): Promise<void> => {
      const day = dayInName(name);
      if (SIDECAR.test(name)) return;
      if (day === undefined) undated.push(name);
      else
        pictures.push(
          await compose(
            day,
            [{ bytes: path ? await readFile(path) : new Uint8Array(), bounds: view.bounds }],
            view.box,
            view.sparse,
          ),
        );
    };
    for (const file of files) {
      const local = await localFile(file, context);
      try {
        for await (const { name, path } of unpack(local, context)) await add(name, path);
      } catch (error) {
        if (!(error instanceof InputError) || dayInName(file.name) === undefined) throw error;
        await add(file.name);
      }
    }
    return { pictures: await context.artifacts.save(PICTURES, pictures), undated: undated.slice(0, 3) };
  },
);
