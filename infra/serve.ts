// Joins the server to a project: to its config, its pipelines, and the local Temporal server if one is running.

import { loadConfig, settingsOf } from '../lib/config/load.ts';
import type { ForecastEntry, Settings } from '../lib/config/schema.ts';
import { InputError } from '../lib/errors.ts';
import { DEFAULT_LIMITS } from '../lib/serving/limits.ts';
import { type Listening, type ListenOptions, listen } from '../lib/serving/server.ts';
import { openService, type Project, type Service, type ServiceOptions } from '../lib/serving/service.ts';
import { openStore } from '../lib/store/open.ts';
import { isS3, type Store } from '../lib/store/store.ts';
import { joinServer } from './local-server.ts';
import { LOOPBACK } from './ports.ts';

const PREDICTOR = new URL('../workers/predictor.js', import.meta.url);

type Options = Omit<ListenOptions, 'isAlone'> & Pick<ServiceOptions, 'limits' | 'say'>;

/** For `serve`, in the working folder. */
export async function serveProject(options: Options): Promise<Listening & { store: string; ready: Promise<void> }> {
  const config = await loadConfig({ folder: process.cwd() });
  const settings = settingsOf(config, process.cwd());
  const project = projectOf(settings, await openStore(settings.store), () => config.forecasts);
  let service: Service | undefined;
  const serviceNow = (): Service => {
    service ??= openService(project, { ...options, entry: PREDICTOR, isEager: true });
    return service;
  };
  const { url, stop } = await listen(serviceNow, { ...options, isAlone: true });
  return { url, store: settings.store, ready: serviceNow().start(), stop: () => stop().finally(serviceNow().close) };
}

/** For `dev`, whose config may name another store at any time. It loads a model only once that is asked for. */
export async function serveInDev(
  latest: () => { settings: Settings; artifacts: { store: Store }; forecasts: ForecastEntry[] },
  { port, say }: Pick<Options, 'port' | 'say'>,
): Promise<Listening> {
  let open: { location: string; service: Service } | undefined;
  const serviceNow = (): Service => {
    const { settings, artifacts } = latest();
    const { store } = artifacts;
    if (open?.location === store.location) return open.service;
    void open?.service.close();
    const project = projectOf(settings, store, () => latest().forecasts);
    const service = openService(project, { limits: DEFAULT_LIMITS, say, entry: PREDICTOR, isEager: false });
    open = { location: store.location, service };
    return service;
  };
  const { url, stop } = await listen(serviceNow, { host: LOOPBACK, port, isAlone: false });
  return { url, stop: () => stop().finally(open?.service.close) };
}

function projectOf(settings: Settings, store: Store, forecasts: () => ForecastEntry[]): Project {
  const { TEMPORAL_ADDRESS, TEMPORAL_PROFILE, TEMPORAL_NAMESPACE, TEMPORAL_UI_URL } = process.env;
  const hasCluster = Boolean(TEMPORAL_ADDRESS || TEMPORAL_PROFILE || settings.server.address);
  const [namespace, uiUrl] = [
    TEMPORAL_NAMESPACE || settings.server.namespace || 'default',
    TEMPORAL_UI_URL || undefined,
  ];
  if (uiUrl && !/^https?:\/\/\S+$/.test(uiUrl))
    throw new InputError(`TEMPORAL_UI_URL is ${uiUrl}: expected an address such as https://temporal.example.com.`);
  return {
    settings,
    store,
    forecasts,
    async temporal() {
      if (hasCluster) return { uiUrl, namespace };
      const lease = await joinServer(settings);
      await lease?.release();
      // The runs in a bucket may be another machine's.
      const servedQueues = isS3(store.location) ? undefined : (lease?.served ?? []).map(({ taskQueue }) => taskQueue);
      return { uiUrl: uiUrl ?? lease?.uiUrl, namespace: 'default', servedQueues };
    },
  };
}
