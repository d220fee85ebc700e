import type { Version } from '../../registry/registry.ts';
import type { Line } from '../models/line.ts';
import { Refusal } from '../refusal.ts';
import type { App, Parts } from '../service.ts';
import { fromStore } from '../stored.ts';
import { refuseVerb, versionIn } from './predictions.ts';

/** A version's entry in TensorFlow Serving's model status, with what the registry knows of it. */
interface VersionStatus extends Partial<Pick<Version, 'createdAt' | 'runId' | 'best' | 'metrics' | 'gate'>> {
  version: string;
  state: 'AVAILABLE' | 'LOADING' | 'END' | 'START';
  status: { error_code: 'OK' | 'UNKNOWN'; error_message: string };
  current: boolean;
}

/** The names and the statuses, with the keys that TensorFlow Serving's and KServe's clients each look for. */
export function addModels(app: App, { lines, registry }: Parts): void {
  async function statusesOf(line: Line): Promise<VersionStatus[]> {
    const stored = lines.storeFault ? [] : await fromStore(registry.versions(line.name)).catch(() => []);
    const serving = line.current?.version;
    const numbers = new Set([serving, line.pending?.version, ...stored.map(({ version }) => version).reverse()]);
    return [...numbers]
      .filter((version) => version !== undefined)
      .map((version) => {
        const { createdAt, runId, best, metrics, gate } = stored.find((own) => own.version === version) ?? {};
        const facts = { current: version === serving, createdAt, runId, best, metrics, gate };
        return { version: String(version), ...stateOf(line, version), ...facts };
      });
  }

  app.get('/v1/models', async (context) => {
    await lines.lookAgain();
    return context.json({ models: lines.names });
  });

  app.get('/v1/models/:name', async (context) => {
    refuseVerb(context.req.param('name'));
    const line = await lines.named(context.req.param('name'));
    const statuses = await statusesOf(line);
    const { name, current } = line;
    return context.json({
      name,
      ready: current !== undefined,
      version: current?.version,
      model_version_status: statuses,
    });
  });

  app.get('/v1/models/:name/versions/:version', async (context) => {
    const version = versionIn(context.req.param('version'));
    const line = await lines.named(context.req.param('name'));
    const statuses = (await statusesOf(line)).filter((status) => status.version === String(version));
    if (statuses.length === 0) throw new Refusal(404, `${line.name} has no version ${version}.`);
    return context.json({ name: line.name, ready: line.isLoaded(version), version, model_version_status: statuses });
  });
}

/** `START` is a version that will be loaded when a request names it. */
function stateOf(line: Line, version: number): Pick<VersionStatus, 'state' | 'status'> {
  const { pending } = line;
  const sound = { error_code: 'OK', error_message: '' } as const;
  if (pending?.version !== version) return { state: line.isLoaded(version) ? 'AVAILABLE' : 'START', status: sound };
  if (pending.fault === undefined) return { state: 'LOADING', status: sound };
  return { state: 'END', status: { error_code: 'UNKNOWN', error_message: pending.fault } };
}
