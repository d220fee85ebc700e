import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { simulateVectors } from '../../activities/vectors/sources/sample.ts';
import { findTemporal } from '../../infra/engines.ts';
import { RunLog } from '../../lib/runs/log.ts';
import { FolderStore } from '../../lib/store/folder.ts';
import { CASES } from '../pipelines/cases.ts';
import { headrace, json } from '../support/cli.ts';
import { folderWith } from '../support/files.ts';

/** A machine with Temporal, but with no TensorFlow, no download of it, and no compiler. */
let bare;
beforeAll(async () => {
  const temporal = dirname(await findTemporal(true, console.log));
  bare = { HEADRACE_CACHE: folderWith(), PATH: `${temporal}:${process.env.PATH}`, CXX: 'absent++' };
});

describe('air, where TensorFlow cannot be had,', () => {
  const command = ['run', 'air', ...CASES.air.run];

  it('goes on with its other models and says why, unless a GPU is required', async () => {
    const folder = folderWith(await CASES.air.files());
    const { metrics, warnings, published } = await json(folder, command, bare);
    expect([Object.keys(metrics), published.version]).toEqual([['baseline', 'line', 'tabular', 'forest'], 1]);
    expect(warnings.join()).toMatch(/cnn and combined are skipped.*HEADRACE_OFFLINE is set.*no absent\+\+ on the PATH/);

    const { code, stderr } = await headrace(folder, [...command, '--require-gpu'], bare);
    expect([code, stderr]).toEqual([1, expect.stringContaining('Could not set up TensorFlow')]);
    const cache = folderWith();
    const tabular = await json(folder, ['run', 'air', '--pm25', 'in', '--folds', '2'], {
      ...bare,
      HEADRACE_CACHE: join(cache, 'engines'),
    });
    expect([tabular.warnings.join().includes('TensorFlow'), readdirSync(cache)]).toEqual([false, []]);
  });

  it("forecasts with tabular in the place of a stored model's network", async () => {
    const folder = folderWith(await CASES.air.files());
    const { runId } = await json(folder, command);
    // Whichever model won, the stored version is made to name a network as its best.
    const store = join(folder, '.headrace/store');
    const network = (await new RunLog(new FolderStore(store)).stepsOf(runId)).find(
      ({ label, step }) => step === 'trainNetwork' && label === 'cnn, all days',
    );
    const path = join(store, (await new FolderStore(store).list('models/air/versions/'))[0].key);
    const version = JSON.parse(readFileSync(path, 'utf8'));
    const { model } = version.value;
    Object.assign(model, { best: 'cnn', fits: { tabular: model.fits.tabular, cnn: network.output.fit } });
    writeFileSync(path, JSON.stringify(version));

    const predict = ['predict', 'air', '--model', '1', ...CASES.air.predict];
    const [without, within] = [await json(folder, predict, bare), await json(folder, predict)];
    expect([without.details.model, within.details.model]).toEqual(['tabular', 'cnn']);
    expect(without.warnings.join()).toContain("tabular stands in for the stored model's cnn, which needs TensorFlow");

    // A new model is still held against the current one, by the fit that would forecast here.
    expect((await headrace(folder, ['promote', 'air', '1'])).code).toBe(0);
    const { published, warnings } = await json(folder, [...command, '--seed', '2'], bare);
    expect([published.warning, warnings.join()]).toEqual([undefined, expect.stringContaining('tabular stands in')]);
  });
});

it('vectors multiplies long vectors in WebAssembly where TensorFlow is not set up, and with it where it is', async () => {
  const folder = folderWith({ 'long.fvecs': simulateVectors(400, 256, 1) });
  const command = [
    'run',
    'vectors',
    '--data',
    'long.fvecs',
    '--V',
    '2',
    '--M',
    '4',
    '--subquantizer-clusters',
    '8',
    '--dimensions',
    '16',
  ];
  const [without, within] = [await json(folder, command, bare), await json(folder, command)];
  expect([without.device, within.device]).toEqual([undefined, 'cpu']);
  expect(without.warnings).toContainEqual(expect.stringMatching(/^The WebAssembly engine .* is not set up\.$/));
  const { code, stderr } = await headrace(folder, [...command, '--engine', 'tensorflow'], bare);
  expect([code, stderr]).toEqual([1, expect.stringContaining('Could not set up TensorFlow')]);
});
