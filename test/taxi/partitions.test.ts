// A large city is read, stored and scored in pieces. The pieces must add up to what one piece gives.
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { hourlyCsv } from '../../activities/taxi/models/csv.ts';
import { scoredHours } from '../../activities/taxi/models/hours.ts';
import { trialTasks } from '../../activities/taxi/models/tasks.ts';
import { TEST_ROWS } from '../../activities/taxi/models/test-rows.ts';
import pipeline from '../../activities/taxi/pipeline.ts';
import { Grouper } from '../../activities/taxi/sources/grouper.ts';
import { joinCounts } from '../../activities/taxi/table/join.ts';
import { openTable, partitionRefs, storeTable } from '../../activities/taxi/table/stored.ts';
import { surveyFiles } from '../../activities/taxi/table/survey.ts';
import { numberCell } from '../../lib/csv.ts';
import { refsIn } from '../../lib/store/ref.ts';
import { folderWith } from '../support/files.ts';
import { collect, seriesIn, taxiBench } from './bench.ts';
import { hourOf, textOf, tripsCsv } from './city.ts';

const { artifacts, clean, join, each, run, outcome, steps, text } = await taxiBench();

describe('a table with a partition for each district', async () => {
  const inputs = { cleaned: [await clean(tripsCsv('2014-05-01 00:00', '2014-05-29 00:00'))] };
  const newer = { cleaned: [await clean(tripsCsv('2014-05-27 00:00', '2014-06-02 00:00'))] };
  const recipe = { ...pipeline.params.run.parse({ rounds: 5, trees: [2] }), seed: 1 };
  const { ref: whole, table, split, series } = await join(inputs);
  const apart = await storeTable(table, artifacts, 1);
  const partitions = partitionRefs(await openTable(apart, artifacts));
  const tasksOf = async (ref) => trialTasks(ref, await openTable(ref, artifacts), split.validation, recipe);

  async function resultsOf(ref) {
    const trials = await each(steps.validate, await tasksOf(ref));
    const { plan, chosen } = await run(steps.select, { table: ref, split, trials, folds: 1, seed: 1 });
    const trained = await each(steps.train, plan.tasks);
    const evaluated = await outcome(steps.evaluate, { table: ref, split, trained, ...chosen, region: {} });
    const { model, metrics } = evaluated.candidate;
    const forecasts = [];
    for (const best of ['linear', 'forest', 'boosting'])
      forecasts.push(await text((await outcome(steps.predict, { ...newer, model: { ...model, best } })).predictions));
    const comparison = await run(steps.compare, { ...inputs, candidate: model, current: model });
    const folds = await each(steps.backtest, plan.folds);
    return { model, results: { metrics, tested: await text(evaluated.predictions), forecasts, comparison, folds } };
  }
  const [one, many] = [await resultsOf(whole), await resultsOf(apart)];

  it('gives the same scores, predictions, comparison and backtest as one partition', () => {
    expect([table.partitions.length, partitions.length, many.model.fits.forest.length]).toEqual([1, 4, 4]);
    expect(many.results).toEqual(one.results);
  });

  it('has its partitions listed in the model, where gc and export find them', () => {
    expect(refsIn(many.model)).toEqual(expect.arrayContaining(partitions));
  });

  it("is read by a district's step only in that district's partition", async () => {
    const tasks = (await tasksOf(apart)).filter(({ learner }) => ['linear', 'forest'].includes(learner.model));
    expect(tasks).toHaveLength(8);
    for (const task of tasks) {
      const loads = vi.spyOn(artifacts, 'loadBytes');
      await run(steps.train, task);
      expect(loads.mock.calls.flat()).toEqual([apart, partitions[task.districts.from]]);
      loads.mockRestore();
    }
  });

  it('is joined alike in one pass and in a pass for each district', async () => {
    const joined = await joinCounts(await surveyFiles(inputs.cleaned, artifacts), table.layout, artifacts, 1);
    expect(series[0].dropoffs.neighbours.some((trips) => trips > 0)).toBe(true);
    expect(await seriesIn(joined)).toEqual(series);
  });

  it('scores each district on its own sample of the validation hours, where they are too many', async () => {
    const validation = { ...split.validation, mostScored: 30 };
    const [first, second] = [0, 1].map((district) => [...scoredHours(table, validation)(district)]);
    expect([new Set(first).size, second.length, first.join() === second.join()]).toEqual([30, 30, false]);
    expect(first.filter((hour) => hour < validation.scored.from || hour >= validation.scored.to)).toEqual([]);

    const errorsWith = async (window) => {
      const trials = await each(steps.validate, trialTasks(whole, table, window, { ...recipe, models: ['linear'] }));
      const input = { table: whole, split: { ...split, validation: window }, trials, folds: 0, seed: 1 };
      return (await run(steps.select, input)).experiments[0].rmse;
    };
    // Predictions that were set against the wrong hours would be several times as far off.
    const change = (await errorsWith(validation)) / (await errorsWith(split.validation)) - 1;
    expect([change === 0, Math.abs(change) < 0.25]).toEqual([false, true]);
  });
});

describe('a table of counts with more rows than a block holds', async () => {
  const [ZONES, HOURS, START] = [60, 8400, hourOf('2021-01-04 00:00')];
  const countAt = (zone, hour) => 1 + ((zone * 31 + hour * 7) % 23);
  const times = Array.from({ length: HOURS }, (_, hour) => textOf(START + hour));
  // A zone at a time, so that every part of the file has rows of every block.
  const lines = Array.from({ length: ZONES }, (_, zone) =>
    times.map((time, hour) => `${zone === 7 && hour === HOURS - 3 ? 'soon' : time},${zone},${countAt(zone, hour)}`),
  );
  const cleaned = await clean(['time,zone,count', ...lines.flat()].join('\n'), { kind: 'counts', timeZone: 'UTC' });
  const place = { timeZone: 'UTC', country: 'GB' };

  it('has every count in its place, and the hole of a lost row unknown', async () => {
    const { series, rows, table } = await join({ cleaned: [cleaned] }, place);
    expect([cleaned.laterCounts.length, table.partitions.length]).toEqual([1, 2]);
    expect(rows).toEqual({ read: ZONES * HOURS, kept: ZONES * HOURS - 1, dropped: { 'no readable time': 1 } });
    const wrong = series.flatMap(({ district, pickups: { own } }) =>
      [...own.keys()]
        .filter((hour) => own[hour] !== countAt(district, hour))
        .map((hour) => [district, hour, own[hour]]),
    );
    expect([series.length, wrong]).toEqual([ZONES, [[7, HOURS - 3, Number.NaN]]]);
  });

  it('counts once the hours of its last block that it repeats from another file', async () => {
    const lastDay = ['time,zone,count', ...lines.flatMap((zone) => zone.slice(-48, -24))].join('\n');
    const files = [await clean(lastDay, { kind: 'counts', timeZone: 'UTC' }), cleaned];
    const { series, warnings } = await join({ cleaned: files }, place);
    expect(warnings).toContainEqual(expect.stringContaining('Those hours count once'));
    expect(series[5].pickups.own[HOURS - 30]).toBe(countAt(5, HOURS - 30));
  });
});

it('sums and orders groups as a plain map does, however few entries fit in memory', () => {
  const hour = fc.oneof(fc.integer({ min: -60, max: 60 }), fc.constantFrom(-(2 ** 31), 70_000, 2 ** 31 - 1));
  const entries = fc.array(fc.tuple(hour, fc.nat(2), fc.integer({ min: -1, max: 1 }), fc.nat(9)), { size: 'medium' });
  const [scratch, ranks] = [folderWith(), Int32Array.of(2, 0, 1)];
  fc.assert(
    fc.property(entries, fc.integer({ min: 3, max: 60 }), (rows, mostEntries) => {
      const plain = new Map();
      for (const [hour, place, fault, amount] of rows) {
        const key = `${[hour, place, fault]}`;
        plain.set(key, [hour, place, fault, (plain.get(key)?.[3] ?? 0) + amount]);
      }
      const grouper = new Grouper(scratch, 1, mostEntries);
      grouper.add([0, 1, 2, 3].map((column) => Float64Array.from(rows, (row) => row[column])));
      const groups = [...grouper.finish(ranks)].flatMap(({ hour, place, fault, sums, hours }) =>
        Array.from(hour, (own, at) => own >= hours.from && own < hours.to && [own, place[at], fault[at], sums[0][at]]),
      );
      expect(groups).toEqual(
        [...plain.values()].sort((a, b) => a[0] - b[0] || ranks[a[1]] - ranks[b[1]] || a[2] - b[2]),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});

it('writes each number of predictions.csv as numberCell does', async () => {
  const number = fc.oneof(
    fc.double(),
    fc.nat(2_100_000_000).map((units) => units / 1e4),
    fc.nat(1200),
    fc.float({ min: 0, max: 2 }),
  );
  const values = Float64Array.from([0, -0, 0.00005, 199_999.99996, ...fc.sample(number, { seed: 1, numRuns: 3000 })]);
  const table = { start: 0, layout: { districts: [{ id: 'Köln, Süd' }] } };
  const pieces = await collect(hourlyCsv(table, new Int32Array(values.length), [{ district: 0, columns: { values } }]));
  const lines = Array.from(values, (value) => `"Köln, Süd",1970-01-01 00:00,${numberCell(value)}`);
  expect(pieces.join('').split('\n')).toEqual(['district,hour,values', ...lines, '']);
});

describe('an artifact from before partitions', () => {
  const saveAs = (name, version, value) => artifacts.save({ name, version, migrations: {} }, value);

  it('opens as a table with the same counts', async () => {
    const flow = (first) => ({
      own: Float32Array.of(first, 2, Number.NaN, 4),
      neighbours: Float32Array.of(5, 6, 7, first),
      city: Float32Array.of(first, 9),
    });
    const layout = { districts: [{ neighbours: ['b'] }, { neighbours: [] }] };
    const ref = await saveAs('taxi-table', 2, { layout, hours: 2, pickups: flow(10), dropoffs: flow(20) });
    const table = await openTable(ref, artifacts);
    const counts = (own, neighbours) => ({ own: Float32Array.from(own), neighbours: Float32Array.from(neighbours) });
    expect([table.city, await seriesIn(table)]).toEqual([
      { pickups: Float32Array.of(10, 9), dropoffs: Float32Array.of(20, 9) },
      [
        { district: 0, pickups: counts([10, 2], [5, 6]), dropoffs: counts([20, 2], [5, 6]) },
        { district: 1, pickups: counts([Number.NaN, 4], [7, 10]), dropoffs: counts([Number.NaN, 4], [7, 20]) },
      ],
    ]);
  });

  it('opens as test rows, district by district', async () => {
    const [actual, linear] = [Float64Array.of(1, 3, 10, 20), Float64Array.of(1, 3, 12, 22)];
    const interval = { model: 'linear', low: linear, high: linear };
    const ref = await saveAs('taxi-test-rows', 1, { hours: [5, 6], actual, models: { linear }, interval });
    expect(await artifacts.load(TEST_ROWS, ref)).toMatchObject({
      interval: { model: 'linear', coverage: 0.5 },
      districts: [
        { mean: 2, scores: { linear: { rmse: 0 } } },
        { mean: 15, actual: Float64Array.of(10, 20), scores: { linear: { rmse: 2, mae: 2 } } },
      ],
    });
  });
});
