import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { loadSettings } from '../../lib/config/load.ts';
import { Checkpoint } from '../../lib/context/checkpoint.ts';
import { writerOf } from '../../lib/runs/handed.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { decode, encode } from '../../lib/store/tagged.ts';
import { folderWith } from './files.ts';

/** What it takes to call steps directly, on a store of their own. */
export async function stepBench(env = {}, files = {}) {
  const folder = folderWith(files);
  const artifacts = new Artifacts(new FolderStore(join(folder, 'store')));
  const context = {
    ...writerOf({}),
    artifacts,
    settings: await loadSettings(folder, { HEADRACE_OFFLINE: '1', ...env }),
    signal: new AbortController().signal,
    forced: false,
    progress: () => {},
    checkpoint: new Checkpoint(artifacts.store, 'test'),
  };
  const file = async (name: string, content: string | Uint8Array) => ({
    ...(await artifacts.saveBytes(content)),
    name,
  });
  // As Temporal would carry it.
  const carried = (value) => decode(JSON.parse(JSON.stringify(encode(value, { root: 'value' }))));
  const run = async (step, input, handed = {}) => {
    const output = await step.run(carried(input), { ...context, ...writerOf(handed), scratch: folderWith() });
    await context.checkpoint.discard();
    return carried(output);
  };
  return {
    artifacts,
    context,
    folder,
    file,
    fileAt: (path: string) => file(basename(path), readFileSync(path)),
    text: async (ref) => (await artifacts.loadBytes(ref)).toString(),
    /** What the step hands to its context goes into the third argument. */
    run,
    /** The fields of a step's output, beside what it handed to the run's result. */
    outcome: async (step, input) => {
      const handed = { warnings: [] };
      const output = await run(step, input, handed);
      const { reading: notes, files, ...rest } = handed;
      return { ...rest, notes, ...files, ...output, output };
    },
    each: async (step, inputs) => {
      const outputs = [];
      for (const input of inputs) outputs.push(await run(step, input));
      return outputs;
    },
  };
}
