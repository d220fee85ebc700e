import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { z } from 'zod';
import { InputError } from '../errors.ts';
import { isS3 } from '../store/store.ts';
import { findGpus } from '../tensorflow/devices.ts';
import { importSource } from './import-source.ts';
import { configSchema, type Settings } from './schema.ts';
import { usualSlots } from './slots.ts';

export const CONFIG_FILE = 'temporal.config.ts';

/** Reads `temporal.config.ts` from a folder, where there is one. */
export async function loadConfig(folder: string): Promise<z.output<typeof configSchema>> {
  const path = join(folder, CONFIG_FILE);
  const parsed = configSchema.safeParse(
    existsSync(path) ? (await importSource<{ default?: unknown }>(path, { fresh: true })).default : {},
  );
  if (parsed.success) return parsed.data;
  const causes = parsed.error.issues.map(({ path, message }) => `${path.join('.') || 'default export'}: ${message}`);
  throw new InputError(causes.join('; '), { file: CONFIG_FILE });
}

/** The folder's config, with the environment applied. */
export async function loadSettings(folder: string = process.cwd(), env = process.env): Promise<Settings> {
  const { functions: _functions, forecasts: _forecasts, webhook: _webhook, ...config } = await loadConfig(folder);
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
      const service = /^HEADRACE_([A-Z]+)_URL$/.exec(name)?.[1];
      return service && url ? [[service.toLowerCase(), url]] : [];
    }),
  );
}
