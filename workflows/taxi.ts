import {
  checkFlags,
  defineTracker,
  download,
  fanOut,
  findModel,
  parseDay,
  pick,
  publish,
  workflow,
} from 'headrace/workflow';
import type {
  Cleaned,
  CleanInput,
  Inputs,
  Params,
  PredictParams,
  Region,
  Task,
  TaxiModel,
} from '../activities/taxi/steps.ts';
import * as steps from '../activities/taxi/steps.ts';

export const run = workflow(
  async (params: Params) => {
    const { inputs, region, simulated } = await readInputs(params, pick(params, 'area', 'timeZone'), 'simulate');
    const { table, split, tasks, assumed } = await steps.features({
      ...inputs,
      ...pick(params, 'testFrom', 'minPickups', 'horizon', 'timeZone', 'country', 'weatherIsForecast'),
      recipe: pick(params, 'models', 'trees', 'depth', 'rounds', 'leaves', 'loss', 'seed'),
      zones: region.zones,
      simulated,
    });
    const trials = await fanOut(steps.validate, tasks, { label });
    const { chosen, experiments, plan } = await steps.select({
      table,
      split,
      trials,
      ...pick(params, 'folds', 'seed'),
    });
    const [trained, folds] = await Promise.all([
      fanOut(steps.train, plan.tasks, { label }),
      fanOut(steps.backtest, plan.folds),
    ]);
    const { candidate, rows } = await steps.evaluate({ ...chosen, table, split, trained, region, simulated, assumed });
    await steps.report({ candidate, rows, experiments, folds });
    await publish(candidate, {
      compare: (current) => steps.compare({ ...inputs, candidate: candidate.model, current }),
      refit: async () =>
        steps.refit({ model: candidate.model, trained: await fanOut(steps.train, plan.refits, { label }) }),
    });
    return { folds };
  },
  { revision: 2 },
);

export const predict = workflow(
  async (params: PredictParams) => {
    const { model, scores } = await findModel<TaxiModel>(params.model);
    const { inputs } = await readInputs(
      params,
      model.region,
      scores.simulated && params.until ? 'simulate' : 'nothing',
    );
    await steps.predict({ ...inputs, model, until: params.until });
  },
  { revision: 2 },
);

export const track = defineTracker(
  async (params: Params, asked) => {
    const simulated = params.trips.length + params.counts.length + params.service.length === 0;
    const until = simulated ? asked.date : undefined;
    const { inputs } = await readInputs({ ...params, until }, pick(params, 'area', 'timeZone'), 'simulate');
    return steps.track({ cleaned: inputs.cleaned, ...asked });
  },
  { revision: 2 },
);

/** Downloads and cleans the trips, the weather and the events. A prediction reads them in its model's region. */
async function readInputs(
  params: PredictParams & Partial<Pick<Params, 'zones' | 'area'>>,
  given: Region,
  otherwise: 'simulate' | 'nothing',
): Promise<{ inputs: Inputs; region: Region; simulated: boolean }> {
  const named = pick(params, 'trips', 'counts', 'service', 'months', 'weather', 'weatherStations', 'events', 'until');
  const located = await steps.locate({ ...named, zones: params.zones ?? [], otherwise });
  const [trips, counts, shapes, days, stations, listings] = await Promise.all(
    [located.trips, located.counts, located.zones, located.weather, located.weatherStations, located.events].map(
      download,
    ),
  );

  const region = shapes.length > 0 ? { ...given, zones: await steps.zones({ files: shapes }) } : given;
  const { dateOrder, hourLabels, sheet, weatherUnits: units } = params;
  const columns = pick(params, 'timeColumn', 'zoneColumn', 'latColumn', 'lonColumn', 'countColumn');
  const flags = { ...region, columns, dateOrder, hourLabels, sheet };
  const files = [
    ...trips.map((file) => ({ file, kind: 'trips' as const, ...flags })),
    ...counts.map((file) => ({ file, kind: 'counts' as const, ...flags })),
  ];
  const [cleaned, weather, events] = await Promise.all([
    cleanUntil(files, params.until),
    days.length > 0 ? steps.weather({ files: days, stations, units, dateOrder, sheet }) : undefined,
    listings.length > 0 ? steps.events({ files: listings, dateOrder, sheet, timeZone: region.timeZone }) : undefined,
  ]);
  // A prediction's area comes from its model, and not from a flag.
  checkFlags({ except: params.area ? [] : ['--area'] });
  return { inputs: { cleaned, weather, events }, region, simulated: located.simulated };
}

/** Cleans the files up to a day. Only a file that the cutoff falls in is read again, so the others stay cached. */
async function cleanUntil(files: CleanInput[], until?: string): Promise<Cleaned[]> {
  const label = ({ file }: CleanInput): string => file.name;
  const whole = await fanOut(steps.clean, files, { label });
  if (!until) return whole.flat();
  const cutoff = 24 * parseDay(until);
  const isCut = (at: number): boolean =>
    whole[at].some(({ hours }) => hours && hours.from < cutoff && hours.to > cutoff);
  const again = files.filter((_, at) => isCut(at)).map((file) => ({ ...file, cutoff }));
  const cut = await fanOut(steps.clean, again, { label, quiet: true });
  return whole
    .flatMap((tables, at) => (isCut(at) ? (cut.shift() ?? []) : tables))
    .map((table) => (table.hours && table.hours.from >= cutoff ? { ...table, hours: undefined } : table));
}

function label({ learner, districts }: Task): string {
  return `${learner.model}, districts ${districts.from + 1}–${districts.to}`;
}
