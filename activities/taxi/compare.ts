import { type Comparison, step } from 'headrace/pipeline';
import { pick, shifted } from './features/arrays.ts';
import { atHorizon } from './features/columns.ts';
import { Frame } from './features/frame.ts';
import { openModel, type TaxiModel } from './models/model.ts';
import { Scorer } from './models/scores.ts';
import { type Inputs, refreshTable } from './table/refresh.ts';
import { openTable } from './table/stored.ts';
import { allDistricts, knownHours, type Table } from './table/table.ts';

export interface CompareInput extends Inputs {
  candidate: TaxiModel;
  current: TaxiModel;
}

/** A month more of data moves a few districts across --min-pickups, which should not switch the comparison off. */
const LEAST_SHARED = 0.9;

/** Scores the candidate and the current model on the same districts, in hours that neither was trained on. */
export const compare = step({ pool: 'cpu' }, async (input: CompareInput, { artifacts }): Promise<Comparison> => {
  const { candidate, current } = input;
  const [own, history] = [await openTable(candidate.table, artifacts), await openTable(current.table, artifacts)];
  const idsOf = (table: Table): string[] => table.layout.districts.map(({ id }) => id);
  const currentIds = new Set(idsOf(history));
  const shared = new Set(idsOf(own).filter((id) => currentIds.has(id)));
  const { horizon } = own.layout;
  if (history.layout.horizon !== horizon) return { incomparable: `its horizon is ${history.layout.horizon} h` };
  if (
    history.layout.placing !== own.layout.placing ||
    shared.size < LEAST_SHARED * Math.max(currentIds.size, idsOf(own).length)
  ) {
    return { incomparable: 'it has other districts' };
  }
  const from = Math.max(candidate.trainedTo, current.trainedTo) + horizon - 1 - own.start;
  const hours = knownHours(own, { from, to: own.hours });
  if (hours.length === 0) return { incomparable: 'it was trained on hours past the end of this data' };

  const errorOf = async (model: TaxiModel, table: Table): Promise<number> => {
    const moments = atHorizon(shifted(hours, own.start - table.start), horizon);
    const [predict, scorer] = [openModel(model, model.best, artifacts), new Scorer()];
    for await (const view of (await Frame.of(table)).views(allDistricts(table))) {
      if (shared.has(table.layout.districts[view.district].id))
        scorer.add(pick(view.pickups.own.values, moments.hours), await predict(view, moments));
    }
    return scorer.scores.rmse;
  };
  const { table: refreshed } = await refreshTable(history, input, artifacts);
  return {
    rows: shared.size * hours.length,
    candidate: await errorOf(candidate, own),
    current: await errorOf(current, refreshed),
  };
});
