import { InputError } from '../../lib/errors.ts';
import { Forecasts } from '../../lib/forecasts/forecasts.ts';
import { Registry, type Version } from '../../lib/registry/registry.ts';
import { refsOfValue } from '../../lib/steps/large-values.ts';
import { type FileRef, refsIn } from '../../lib/store/ref.ts';
import type { Workspace } from './workspace.ts';

const isName = (text: string): boolean => /^[\w-]+$/.test(text);

/** A version of a line of models, or else its current one. */
export async function findVersion({ artifacts }: Workspace, name: string, version?: string): Promise<Version> {
  const registry = new Registry(artifacts.store);
  const pipeline = isName(name) ? await registry.owner(name) : undefined;
  if (!pipeline)
    throw new InputError(
      `There is no model named ${name}. There are: ${(await registry.names()).join(', ') || 'none'}.`,
    );
  if (version !== undefined && !/^v?\d{1,9}$/.test(version))
    throw new InputError(`${version} is not a version, such as 3.`);
  return registry.find(name, pipeline, version === undefined ? undefined : Number(version.replace('v', '')));
}

/** The run behind a run's id, a model or a forecast. `origin` is the run that trained a forecast's model. */
export async function resolveSubject(
  workspace: Workspace,
  wanted: string,
  which?: string,
): Promise<{ runId: string; about?: string; origin?: string }> {
  const { store } = workspace.artifacts;
  if (
    which === undefined &&
    ((await workspace.log.get(wanted)) || !isName(wanted) || !(await new Registry(store).owner(wanted)))
  )
    return { runId: wanted };
  if (which !== 'latest' && !/^\d{4}-\d\d-\d\d$/.test(which ?? '')) {
    const { name, version, runId, gate } = await findVersion(workspace, wanted, which);
    return { runId, about: `Version ${version} of ${name}: ${gate.reason}.` };
  }
  const forecasts = new Forecasts(store);
  const forecast =
    isName(wanted) && (await (which === 'latest' ? forecasts.latest(wanted) : forecasts.get(wanted, which ?? '')));
  if (!forecast) throw new InputError(`${wanted} has no forecast for ${which}.`);
  const { runId: origin } = await findVersion(workspace, wanted, String(forecast.version));
  return {
    runId: forecast.runId,
    origin,
    about: `The forecast ${wanted} for ${forecast.date} is from version ${forecast.version}, which run ${origin} trained.`,
  };
}

/** The files that a run was given, downloaded or simulated. */
export async function inputsOf({ log }: Workspace, runId: string): Promise<FileRef[]> {
  const fetched = (await log.stepsOf(runId)).filter(({ step }) => ['download', 'locate', 'simulate'].includes(step));
  return refsIn([(await log.get(runId))?.input, fetched.map(({ output }) => refsOfValue(output))]) as FileRef[];
}
