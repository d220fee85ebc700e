import type { Settings } from '../config/schema.ts';
import { InputError } from '../errors.ts';
import type { AnyModel, Forecaster, ItemModel, RowModel } from '../models/define.ts';
import { asRowModelVersion, type LoadContext } from '../models/definition.ts';
import { describeUnseen, openStored } from '../models/specimen.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { conformRows } from '../read/conform-rows.ts';
import type { Version } from '../registry/registry.ts';
import { stepCaller } from '../steps/call.ts';
import type { Artifacts } from '../store/artifacts.ts';
import { decode } from '../store/tagged.ts';
import type { LocalForecast } from './local/forecast.ts';

export type Predict = (input?: unknown) => Promise<unknown[]>;

export interface ModelHome {
  pipeline: Pipeline;
  artifacts: Artifacts;
  settings: Settings;
  /** Hears what a prediction warns of. */
  warn(warning: string): void;
}

/** Loads a version into this process, by what its pipeline declares of its model. */
export async function openVersion(version: Version, home: ModelHome): Promise<Predict> {
  const { pipeline, artifacts, settings } = home;
  const model = await modelOf(pipeline);
  const context = { artifacts, settings, progress() {} };
  if (model.kind === 'rows') return openRowModel(model, version, context, home.warn);
  if (model.kind === 'items') return openItemModel(model, version, context);
  return openForecaster(model, version, home);
}

/** A pipeline that names no model is taken for a forecaster. */
export async function modelOf({ model }: Pipeline): Promise<AnyModel> {
  const declared = typeof model === 'function' ? (await model()).default : model;
  return declared?.kind ? declared : { kind: 'forecaster' };
}

async function openRowModel(
  model: RowModel,
  version: Version,
  context: LoadContext,
  warn: ModelHome['warn'],
): Promise<Predict> {
  const stored = asRowModelVersion(decode(version.model));
  const { predict, categories } = await openStored(model, stored, context);
  return async (given) => {
    const list = asList(given, 'rows, each an object keyed by column') as Record<string, unknown>[];
    const rows = conformRows(list, stored.inputs);
    for (const warning of describeUnseen(categories, (name) => rows.map((row) => row[name]))) warn(warning);
    return predict(rows);
  };
}

async function openItemModel(
  model: ItemModel<unknown, unknown, unknown>,
  version: Version,
  context: LoadContext,
): Promise<Predict> {
  const predict = await model.load(decode(version.model), context);
  const checked = (item: unknown, index: number): unknown => {
    const { success, data, error } = model.input.safeParse(item);
    if (success) return data;
    const [{ path, message }] = error.issues;
    throw new InputError(`Item ${[index, ...path].join('.')}: ${message}.`);
  };
  return async (items) => predict(asList(items, 'items').map(checked));
}

async function openForecaster(
  model: Forecaster<unknown, unknown, unknown>,
  version: Version,
  home: ModelHome,
): Promise<Predict> {
  const { artifacts, settings } = home;
  let opened: Promise<LocalForecast> | undefined;
  const open = (): Promise<LocalForecast> => {
    opened ??= import('./local/forecast.ts').then(({ openForecast }) => openForecast({ ...home, version }));
    return opened;
  };
  // A server finds out at once whether the code is sound, and no request makes it load any.
  if (settings.isSealed) await open();
  const forecast: Predict = async (params) => {
    const { rows, warnings } = await (await open())(params);
    for (const warning of warnings) home.warn(warning);
    return rows;
  };
  if (!model.load) return forecast;
  const { call } = stepCaller(artifacts, settings);
  const predict = await model.load(decode(version.model), { artifacts, settings, progress() {}, call, forecast });
  return async (input = {}) => predict(input);
}

function asList(input: unknown, of: string): unknown[] {
  if (!Array.isArray(input)) throw new InputError(`predict takes an array of ${of}.`);
  return input;
}
