import { rmse } from 'headrace/ml';
import { type Comparison, step } from 'headrace/pipeline';
import { Frame } from './features/frame.ts';
import { predictModel, type TaxiModel } from './models/model.ts';
import { type Inputs, refreshTable } from './table/refresh.ts';
import { actualPickups, knownHours, TABLE, type Table } from './table/table.ts';

export interface CompareInput extends Inputs {
  candidate: TaxiModel;
  current: TaxiModel;
}

/** A month more of data moves a few districts across --min-pickups, which should not switch the comparison off. */
const LEAST_SHARED = 0.9;

/** Scores the candidate and the current model on the same districts, in hours that neither was trained on. */
export const compare = step({ pool: 'cpu' }, async (input: CompareInput, { artifacts }): Promise<Comparison> => {
  const { candidate, current } = input;
  const [own, history] = [await artifacts.load(TABLE, candidate.table), await artifacts.load(TABLE, current.table)];
  const idsOf = (table: Table): string[] => table.layout.districts.map(({ id }) => id);
  const currentIds = new Set(idsOf(history));
  const shared = idsOf(own).filter((id) => currentIds.has(id));
  const { horizon } = own.layout;
  if (history.layout.horizon !== horizon) return { incomparable: `its horizon is ${history.layout.horizon} h` };
  if (
    history.layout.placing !== own.layout.placing ||
    shared.length < LEAST_SHARED * Math.max(currentIds.size, idsOf(own).length)
  ) {
    return { incomparable: 'it has other districts' };
  }
  const from = Math.max(candidate.trainedTo, current.trainedTo) + horizon - 1 - own.start;
  const hours = knownHours(own, { from, to: own.hours });
  if (hours.length === 0) return { incomparable: 'it was trained on hours past the end of this data' };

  const errorOf = async (model: TaxiModel, table: Table): Promise<number> => {
    const moved = hours.map((hour) => hour + own.start - table.start);
    const all = await predictModel(model, model.best, { frame: new Frame(table), hours: moved }, artifacts);
    const districts = shared.map((id) => idsOf(table).indexOf(id));
    const predicted = districts.flatMap((district) =>
      Array.from(all.subarray(district * hours.length, (district + 1) * hours.length)),
    );
    return rmse(actualPickups(table, moved, districts), predicted);
  };
  const { table: refreshed } = await refreshTable(history, input, artifacts);
  return {
    rows: shared.length * hours.length,
    candidate: await errorOf(candidate, own),
    current: await errorOf(current, refreshed),
  };
});
