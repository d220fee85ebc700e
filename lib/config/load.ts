import { join, resolve } from 'node:path';
import type { z } from 'zod';
import type { Compiled } from '../code/compile.ts';
import { importChecked } from '../code/load.ts';
import { CONFIG_FILE, compileConfig, pinnedCode } from '../code/project.ts';
import { findGpus } from '../engines/devices.ts';
import { InputError } from '../errors.ts';
import { isS3 } from '../store/store.ts';
import { configSchema, type Settings } from './schema.ts';
import { usualSlots } from './slots.ts';

type CheckedConfig = z.output<typeof configSchema>;

/** The config that goes with these settings: a run's own, or else the one on the disk. */
export async function loadConfig(settings: Pick<Settings, 'folder'>): Promise<CheckedConfig> {
  const pinned = pinnedCode(settings);
  return evaluateConfig(pinned ? pinned.config : await compileConfig(settings.folder), settings.folder);
}

/** It is run afresh each time, as it may read the clock or the environment. */
export async function evaluateConfig(code: Compiled | undefined, folder: string): Promise<CheckedConfig> {
  const parsed = configSchema.safeParse(
    code ? (await importChecked<{ default?: unknown }>(code, folder, { fresh: true })).default : {},
  );
  if (parsed.success) return parsed.data;
  const causes = parsed.error.issues.map(({ path, message }) => `${path.join('.') || 'default export'}: ${message}`);
  throw new InputError(causes.join('; '), { file: CONFIG_FILE });
}

/** The folder's config, with the environment applied. */
export async function loadSettings(folder: string = process.cwd(), env = process.env): Promise<Settings> {
  return settingsOf(await loadConfig({ folder: resolve(folder) }), resolve(folder), env);
}

export function settingsOf(whole: CheckedConfig, folder: string, env = process.env): Settings {
  const { functions: _functions, forecasts: _forecasts, webhook: _webhook, ...config } = whole;
  const home = resolve(folder, env.HEADRACE_HOME || '.headrace');
  const store = env.HEADRACE_STORE || config.store || join(home, 'store');
  if (!isS3(store) && /^[a-z][a-z0-9]+:\/\//i.test(store)) {
    throw new InputError(`The store must be a folder or s3://bucket/prefix, not ${store}.`);
  }
  const gpus = findGpus(folder, env);
  const { io = 8, cpu = usualSlots(), gpu = gpus.length || usualSlots() } = config.pools;
  return {
    ...config,
    folder,
    gpus,
    roots: config.roots.map((root) => resolve(folder, root)),
    home,
    downloads: { ...config.downloads, baseUrls: { ...config.downloads.baseUrls, ...baseUrlsIn(env) } },
    store: isS3(store) ? store : resolve(folder, store),
    pools: { io, cpu, gpu },
    offline: !['', '0', 'false'].includes(env.HEADRACE_OFFLINE ?? ''),
  };
}

/** `HEADRACE_TLC_URL` is the base URL of the service `tlc`. */
function baseUrlsIn(env: NodeJS.ProcessEnv): Record<string, string> {
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, url]) => {
      const service = /^HEADRACE_([A-Z_]+)_URL$/.exec(name)?.[1];
      return service && url ? [[service.toLowerCase(), url]] : [];
    }),
  );
}
