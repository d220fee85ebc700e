import type { IncomingMessage } from 'node:http';
import { Hono } from 'hono';
import type { ForecastEntry, Settings } from '../config/schema.ts';
import { LostArtifact, messageOf } from '../errors.ts';
import { Registry } from '../registry/registry.ts';
import type { Store } from '../store/store.ts';
import { errorPage } from './console/layout.ts';
import { addConsole } from './console/routes.ts';
import { RunIndex } from './console/run-index.ts';
import type { Limits } from './limits.ts';
import { Lines } from './models/lines.ts';
import { Loader } from './models/loader.ts';
import { errorResponse, Refusal } from './refusal.ts';
import { addFiles } from './routes/files.ts';
import { addForecasts } from './routes/forecasts.ts';
import { addHealth, Meters } from './routes/health.ts';
import { addModels } from './routes/models.ts';
import { addOpenApi } from './routes/openapi.ts';
import { addPredictions } from './routes/predictions.ts';

/** What the server knows of Temporal, without needing it. */
export interface TemporalLink {
  uiUrl?: string;
  namespace: string;
  /** The task queues that have workers, where this machine can tell. */
  servedQueues?: string[];
}

export interface Project {
  settings: Settings;
  store: Store;
  /** The config's. */
  forecasts(): ForecastEntry[];
  temporal(): Promise<TemporalLink>;
}

export interface ServiceOptions {
  limits: Limits;
  token?: string;
  /** The module that the runners run. */
  entry: URL;
  /** Whether every current version is loaded ahead of need. */
  isEager: boolean;
  say(line: string): void;
}

export type App = Hono<{ Bindings: { incoming: IncomingMessage; isTrusted: boolean; isStopping: boolean } }>;

/** What the routes share. */
export interface Parts extends Project {
  limits: Limits;
  needsToken: boolean;
  registry: Registry;
  lines: Lines;
  runs: RunIndex;
  meters: Meters;
}

/** All the routes, over one store. */
export interface Service {
  app: App;
  limits: Limits;
  inFlight(): number;
  /** Loads the current versions, and then begins to read the runs. */
  start(): Promise<void>;
  close(): Promise<void>;
}

export function openService(project: Project, { limits, token, entry, isEager, say }: ServiceOptions): Service {
  const { settings, store } = project;
  const registry = new Registry(store);
  const loader = new Loader({ settings, store, limits, entry });
  const lines = new Lines(
    { registry, loader, folder: settings.folder, patienceMs: 1000 * limits.seconds, say },
    isEager,
  );
  const [runs, meters] = [new RunIndex(store), new Meters(lines)];
  const parts = { ...project, limits, needsToken: token !== undefined, registry, lines, runs, meters };

  const app: App = new Hono();
  for (const add of [addPredictions, addModels, addForecasts, addOpenApi, addHealth, addConsole, addFiles])
    add(app, parts);
  app.notFound(({ req }) => {
    throw new Refusal(404, `There is nothing at ${req.method} ${req.path}. /openapi.json lists the routes.`);
  });
  app.onError((error, { req }) => {
    const refusal =
      error instanceof Refusal ? error : new Refusal(error instanceof LostArtifact ? 410 : 500, messageOf(error));
    if (refusal.status === 500) say(`${req.method} ${req.path} failed: ${refusal.message}`);
    const isPage = !req.path.startsWith('/v1/') && req.header('accept')?.includes('text/html');
    return isPage ? errorPage(refusal) : errorResponse(refusal);
  });
  return {
    app,
    limits,
    inFlight: () => meters.inFlight,
    async start() {
      await lines.start();
      runs.refresh().catch(() => {});
    },
    close() {
      lines.close();
      return loader.close();
    },
  };
}
