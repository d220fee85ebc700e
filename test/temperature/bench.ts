import * as steps from '../../activities/temperature/steps.ts';
import { parseCsv } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';
import { STATIONS_CSV } from './network.ts';

export const PLAIN = { km: 100, days: 4, hours: 2 };

/** The temperature steps, called directly. */
export async function temperatureBench() {
  const bench = await stepBench();
  const { run, each } = bench;
  const stored = (content) => (typeof content === 'string' ? bench.file('file.csv', content) : content);
  const clean = async (content, options = {}) =>
    (await run(steps.clean, { file: await stored(content), columns: {}, quality: [], ...options }))[0];
  const read = async (files, stationFiles = [STATIONS_CSV], options = {}) => {
    const [cleaned, stations] = [[], []];
    for (const content of files) cleaned.push(await clean(content, options));
    for (const content of stationFiles)
      stations.push((await run(steps.stations, { file: await stored(content), columns: {} })).sites);
    const { sites, partitions } = await run(steps.join, { cleaned, stations, wanted: [] });
    const merged = await each(steps.merge, partitions);
    return { archive: { sites, partitions: merged.map(({ readings }) => readings) }, merged, cleaned };
  };
  const train = async (archive, testFrom, seasonalWidths = undefined) => {
    const split = await run(steps.split, { archive, testFrom, folds: 3 });
    const seasonal =
      seasonalWidths ??
      (await run(
        steps.choose,
        await each(
          steps.tune,
          split.folds.map((days) => ({ archive, days })),
        ),
      ));
    const widths = { plain: PLAIN, seasonal };
    const folds = await each(
      steps.validate,
      split.folds.map((days) => ({ archive, widths, days })),
    );
    const { fitted, best } = await run(steps.train, { folds, widths });
    const scored = await each(
      steps.score,
      split.tests.map((days) => ({ archive, fitted, days })),
    );
    const { candidate, details, predictions } = await run(steps.evaluate, {
      model: { sites: archive.sites, fitted, best },
      split,
      scored,
      simulated: false,
    });
    return { ...candidate, details, rows: parseCsv(await bench.text(predictions)) };
  };
  return { ...bench, steps, clean, read, train };
}
