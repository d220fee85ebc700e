import { type Comparison, round4, step } from 'headrace/pipeline';
import type { TemperatureModel } from './evaluate.ts';
import { forecastDay } from './kernels/forecast.ts';
import { type Archive, walk } from './kernels/walk.ts';
import { SITES } from './sources/network.ts';

export interface CompareInput {
  archive: Archive;
  candidate: TemperatureModel;
  current: TemperatureModel;
  /** The day after the archive's last. */
  end: number;
}

/** Scores both versions' fitted settings on the candidate's readings, in days that neither was fitted on. */
export const compare = step(
  { pool: 'cpu' },
  async ({ archive, candidate, current, end }: CompareInput, { artifacts }): Promise<Comparison> => {
    const idsOf = async ({ sites }: TemperatureModel): Promise<Set<string>> =>
      new Set((await artifacts.load(SITES, sites)).map(({ id }) => id));
    const [own, other] = [await idsOf(candidate), await idsOf(current)];
    if (2 * [...own].filter((id) => other.has(id)).length <= Math.max(own.size, other.size))
      return { incomparable: 'it has other stations' };
    const from = Math.max(candidate.trainedTo, current.trainedTo);
    if (from >= end) return { incomparable: 'it was fitted on days past the end of this data' };

    let rows = 0;
    const errorOf = async ({ fitted, best }: TemperatureModel): Promise<number> => {
      let squares = 0;
      rows = 0;
      await walk(
        archive,
        { widths: fitted.widths, days: { from, to: end } },
        artifacts,
        (history, { day, readings, targets, normals }) => {
          const forecasts = forecastDay(history, fitted, day, targets, normals);
          for (const [at, forecast] of forecasts.entries())
            squares += (forecast[best] - round4(readings.value[at])) ** 2;
          rows += targets.length;
        },
      );
      return Math.sqrt(squares / rows);
    };
    return { candidate: await errorOf(candidate), current: await errorOf(current), rows };
  },
);
