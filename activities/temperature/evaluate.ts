import {
  type Candidate,
  calendar,
  formatDay,
  formatHour,
  numberCell,
  type Ref,
  saveText,
  step,
  textCell,
} from 'headrace/pipeline';
import type { Inputs } from './join.ts';
import { type Fitted, MODELS, type ModelName } from './kernels/forecast.ts';
import type { Archive } from './kernels/walk.ts';
import type { Conventions } from './params.ts';
import { FORECAST_COLUMNS, SCORED, type Scored } from './score.ts';
import { SITES } from './sources/network.ts';
import { DAY_MINUTES, dayOfMinute } from './sources/readings.ts';
import type { Split } from './split.ts';

/** What the registry keeps. A kernel model is its readings, so they are a part of it. */
export interface TemperatureModel {
  formatVersion: 1;
  inputs: Inputs;
  sites: Archive['sites'];
  quality: string[];
  conventions?: Conventions;
  fitted: Fitted;
  best: ModelName;
  /** The first day that the model was not fitted on. */
  trainedTo: number;
}

export interface Evaluation {
  candidate: Candidate<TemperatureModel>;
  /** months × hours: the best model's RMSE, or null where there is no test row. */
  errors: (number | null)[];
  /** The site with the most test rows, and its last day: what the report draws. */
  example: { site: number; day: number; actual: [minute: number, value: number][] };
  tested: { testRows: number; testFrom: string; intervalCoverage: number };
}

export interface EvaluateInput extends Pick<TemperatureModel, 'inputs' | 'fitted' | 'best'> {
  archive: Archive;
  /** The flags that say how to read, which the model keeps for newer readings. */
  flags: Conventions & { quality: string[] };
  split: Split;
  scored: Ref<Scored>[];
  simulated: boolean;
}

/** Adds up the test parts' errors, one part in memory at a time, while it writes them out. */
export const evaluate = step(
  { pool: 'cpu' },
  async (
    { inputs, archive, flags, fitted, best, split, scored, simulated }: EvaluateInput,
    context,
  ): Promise<Evaluation> => {
    const { artifacts } = context;
    const sites = await artifacts.load(SITES, archive.sites);
    const [squares, absolute] = [MODELS.map(() => 0), MODELS.map(() => 0)];
    const cells = Array.from({ length: 12 * 24 }, () => ({ rows: 0, squares: 0 }));
    const bySite = sites.map((_, site) => ({ site, rows: 0, day: 0, actual: [] as [number, number][] }));
    let [rows, covered] = [0, 0];

    const tally = (part: Scored, at: number): void => {
      const [actual, day] = [part.actual[at], dayOfMinute(part.minute[at])];
      const minute = part.minute[at] - day * DAY_MINUTES;
      for (const [index, name] of MODELS.entries()) {
        squares[index] += (actual - part[name][at]) ** 2;
        absolute[index] += Math.abs(actual - part[name][at]);
      }
      const [cell, own] = [cells[calendar.monthOf(day) * 24 + Math.floor(minute / 60)], bySite[part.site[at]]];
      cell.rows++;
      cell.squares += (actual - part[best][at]) ** 2;
      if (own.day !== day) Object.assign(own, { day, actual: [] });
      own.actual.push([minute, actual]);
      own.rows++;
      rows++;
      covered += Number(actual >= part.low[at] && actual <= part.high[at]);
    };
    async function* lines(): AsyncGenerator<string> {
      yield `station,time,actual,${FORECAST_COLUMNS}\n`;
      const ids = sites.map(({ id }) => textCell(id));
      for (const ref of scored) {
        const part = await artifacts.load(SCORED, ref);
        let text = '';
        for (let at = 0; at < part.site.length; at++) {
          tally(part, at);
          text += `${ids[part.site[at]]},${formatHour(part.minute[at] / 60)},${part.actual[at]},${FORECAST_COLUMNS.map((name) => numberCell(part[name][at]))}\n`;
          if (text.length < 1 << 20) continue;
          yield text;
          text = '';
        }
        yield text;
      }
    }
    context.addFile('predictions', await saveText('predictions.csv', lines(), context));

    const { site, day, actual } = bySite.reduce((most, own) => (own.rows > most.rows ? own : most));
    const trainedTo = split.tests[0].from;
    const { quality, ...conventions } = flags;
    const tested = { testRows: rows, testFrom: formatDay(trainedTo), intervalCoverage: covered / rows };
    context.addDetails({ ...tested, widths: fitted.widths, simulated });
    return {
      candidate: {
        model: { formatVersion: 1, inputs, sites: archive.sites, quality, conventions, fitted, best, trainedTo },
        metrics: Object.fromEntries(
          MODELS.map((name, index) => [name, { rmse: Math.sqrt(squares[index] / rows), mae: absolute[index] / rows }]),
        ),
        best,
        measure: { name: 'rmse', better: 'lower' },
        data: { from: formatDay(split.data.from), to: formatDay(split.data.to - 1) },
        simulated,
      },
      errors: cells.map((cell) => (cell.rows > 0 ? Math.round(100 * Math.sqrt(cell.squares / cell.rows)) / 100 : null)),
      example: { site, day, actual },
      tested,
    };
  },
);
