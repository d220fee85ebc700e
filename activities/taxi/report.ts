import { type Candidate, formatHour, type Ref, step } from 'headrace/pipeline';
import { addReport, count } from 'headrace/report';
import type { FoldScores } from './backtest.ts';
import type { TaxiModel } from './models/model.ts';
import { TEST_ROWS, type TestRows } from './models/test-rows.ts';
import { hourlyData } from './report/hourly.ts';
import { importanceSection } from './report/importance.ts';
import { mapSection } from './report/map.ts';
import * as sections from './report/sections.ts';
import type { Experiment } from './select.ts';
import { ZONES } from './sources/zone-shapes.ts';
import { openTable } from './table/stored.ts';

export interface ReportInput {
  candidate: Candidate<TaxiModel>;
  rows: Ref<TestRows>;
  experiments: Experiment[];
  folds: FoldScores[];
}

export const report = step(
  { pool: 'cpu' },
  async ({ candidate, experiments, folds, ...input }: ReportInput, context) => {
    const { artifacts } = context;
    const { model, best, simulated } = candidate;
    const table = await openTable(model.table, artifacts);
    const rows = await artifacts.load(TEST_ROWS, input.rows);
    const zones = model.region.zones ? await artifacts.load(ZONES, model.region.zones) : [];
    const data = hourlyData(table, rows, best);
    const { districts, horizon } = table.layout;
    const [from, to] = [rows.hours[0], rows.hours[rows.hours.length - 1]].map((hour) => formatHour(table.start + hour));
    const places = districts.length === 1 ? 'One district' : `${count(districts.length)} districts`;
    await addReport(
      {
        title: simulated ? 'Taxi pickups in a simulated city' : 'Taxi pickups',
        summary: `${places}, predicted ${horizon} h ahead and tested from ${from} to ${to}.`,
        sections: [
          mapSection(data, table, rows, zones),
          sections.week(rows),
          sections.errors(data),
          await importanceSection(model, table, artifacts),
          sections.experiments(experiments),
          sections.backtest(folds),
          await sections.trips(table),
          sections.weather(table),
        ],
        data,
        script: new URL('./report/browser/main.bundle.js', import.meta.url),
      },
      context,
    );
  },
);
