import { READINGS } from '../../activities/temperature/sources/readings.ts';
import * as steps from '../../activities/temperature/steps.ts';
import { parseCsv } from '../support/files.ts';
import { stepBench } from '../support/steps.ts';
import { STATIONS_CSV } from './network.ts';

export const PLAIN = { km: 100, days: 4, hours: 2 };

/** The temperature steps, called directly. */
export async function temperatureBench() {
  const bench = await stepBench();
  const { run, each, outcome } = bench;
  const stored = (content) => (typeof content === 'string' ? bench.file('file.csv', content) : content);
  const clean = async (content, options = {}) =>
    (await run(steps.clean, { file: await stored(content), columns: {}, quality: [], ...options }))[0];
  /** With the number of readings that are left, and of those that were dropped. */
  const merge = async (task) => {
    const { output, rows } = await outcome(steps.features, task);
    return {
      ...output,
      rows: (await bench.artifacts.load(READINGS, output.readings)).minute.length,
      dropped: rows.dropped,
    };
  };
  const read = async (files, stationFiles = [STATIONS_CSV], options = {}) => {
    const [cleaned, stations] = [[], []];
    for (const content of files) cleaned.push(await clean(content, options));
    for (const content of stationFiles)
      stations.push(await run(steps.stations, { file: await stored(content), columns: {} }));
    const { sites, tasks } = await run(steps.join, { cleaned, stations, wanted: [] });
    const merged = [];
    for (const task of tasks) merged.push(await merge(task));
    return { archive: { sites, partitions: merged.map(({ readings }) => readings) }, merged, cleaned };
  };
  const train = async (archive, testFrom, seasonalWidths = undefined) => {
    const split = await run(steps.split, { archive, testFrom, folds: 3 });
    const tasks = seasonalWidths ? [] : split.folds.map((days) => ({ archive, days }));
    const seasonal = seasonalWidths ?? (await run(steps.select, { trials: await each(steps.tune, tasks) })).seasonal;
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
    const { candidate, details, predictions } = await outcome(steps.evaluate, {
      archive,
      flags: {},
      fitted,
      best,
      split,
      scored,
      simulated: false,
    });
    return { ...candidate, details, rows: parseCsv(await bench.text(predictions)) };
  };
  return { ...bench, steps, clean, merge, read, train };
}
