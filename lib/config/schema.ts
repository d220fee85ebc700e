import { isTimeZone } from '../time.ts';
import { z } from '../zod.bundled.ts';

/** What may name a line of models. It becomes a part of keys and paths. */
export const NAME = /^[a-z0-9][a-z0-9_-]{0,63}$/i;
export const NAME_RULE =
  'expected up to 64 of the characters A–Z, a–z, 0–9, - and _, with no accents, and with neither - nor _ first';

const slots = z.int().min(1).max(1024).optional();
const registered = z
  .record(
    z.string(),
    z.custom<(...args: never[]) => unknown>((value) => typeof value === 'function', 'expected a function'),
  )
  .optional();

const forecast = z.strictObject({
  /** Also the name of its line of models. */
  name: z.string().regex(NAME, NAME_RULE),
  pipeline: z.string(),
  /** Those of the pipeline's `run` and `predict`, together. Paths count from this file's folder. Default: none. */
  params: z.record(z.string(), z.unknown()).default({}),
  /** When to forecast the day, as `HH:MM`. Default: 06:00. */
  time: z
    .string()
    .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'expected a time such as 06:30')
    .default('06:00'),
  /** Of `time`, and of the forecast's date. Default: UTC. */
  timeZone: z.string().refine(isTimeZone, 'expected a time zone such as Europe/Berlin').default('UTC'),
  /** The age of a model's data at which it is trained again. Default: 7 days. */
  retrainAfterDays: z.int().min(1).default(7),
  /** How many days of data before the date may be missing. Default: 3. */
  maxDataAgeDays: z.int().min(0).default(3),
});

export type ForecastEntry = z.output<typeof forecast>;

export const configSchema = z.strictObject({
  /** The Temporal cluster to join. Temporal's own variables, such as `TEMPORAL_ADDRESS`, take precedence. */
  server: z
    .strictObject({
      /** `host:port`. Default: none, so each command starts a local server. */
      address: z.string().min(1).optional(),
      /** Default: `default`. */
      namespace: z.string().min(1).optional(),
      /** The workflows' task queue; the pools' queues add `-io`, `-cpu` and `-gpu`. Default: `headrace`. */
      taskQueue: z.string().min(1).default('headrace'),
    })
    .prefault({}),
  /** A folder or `s3://bucket/prefix`. `HEADRACE_STORE` takes precedence. Default: `store` in the home folder. */
  store: z.string().min(1).optional(),
  /** How many steps a worker runs at once, per pool. */
  pools: z
    .strictObject({
      /** Default: 8. */
      io: slots,
      /** One process each. Default: one a core, as far as there is a gigabyte of memory for each. */
      cpu: slots,
      /** One process each. Default: the number of GPUs, or else as `cpu`. */
      gpu: slots,
    })
    .prefault({}),
  /** Applies to every step. Bad input is never retried. */
  retries: z
    .strictObject({
      /** Attempts in all, the first included. Default: 6. */
      attempts: z.int().min(1).max(100).default(6),
      /** The wait before the second attempt, which doubles after each. Default: 1 second. */
      firstDelaySeconds: z.number().positive().default(1),
      /** The longest wait between attempts. Default: 60 seconds. */
      maxDelaySeconds: z.number().positive().default(60),
      /** The longest that one attempt may run. Default: 360 minutes. */
      timeoutMinutes: z.number().positive().default(360),
    })
    .prefault({}),
  downloads: z
    .strictObject({
      /** How long a server may stay silent. Default: 60 seconds. */
      timeoutSeconds: z.number().positive().default(60),
      /** Base URLs to use in place of the public services', by service name, such as `tlc`. Default: none. */
      baseUrls: z.record(z.string(), z.url({ protocol: /^https?$/ })).default({}),
      /** The only hosts to download from, such as `*.example.com` or `s3://bucket`. Default: any. */
      allowedHosts: z.array(z.string().min(1)).optional(),
    })
    .prefault({}),
  /** The most that a worker's running steps may keep in the scratch folder, together. Default: 100 GB. */
  scratchGb: z.number().positive().default(100),
  /** Folders on the workers whose files a run may name, as one from the Temporal UI does. Default: none. */
  roots: z.array(z.string().min(1)).default([]),
  /** What `headrace schedule apply` schedules. Default: none. */
  forecasts: z
    .array(forecast)
    .refine((all) => new Set(all.map(({ name }) => name.toLowerCase())).size === all.length, 'two have the same name')
    .default([]),
  /** Gets a POST of JSON when a forecast, or its retraining, fails. Default: none. */
  webhook: z.url({ protocol: /^https?$/ }).optional(),
  /** Your own functions, by the names that runs call them by. The pipelines' pages give their arguments. Default: none. */
  functions: z
    .strictObject({
      architectures: registered,
      losses: registered,
      metrics: registered,
      optimizers: registered,
      loaders: registered,
    })
    .optional(),
});

/** What `temporal.config.ts` exports by default. */
export type Config = z.input<typeof configSchema>;

/** The config with its defaults and the environment applied. Plain JSON, so it can be sent to a child process. */
export interface Settings
  extends Omit<z.output<typeof configSchema>, 'store' | 'pools' | 'functions' | 'forecasts' | 'webhook'> {
  /** Where the user runs, and so where the config is. */
  folder: string;
  /** The numbers of the GPUs that TensorFlow can use here. */
  gpus: string[];
  home: string;
  store: string;
  pools: { io: number; cpu: number; gpu: number };
  offline: boolean;
  /** Where `dev` serves the reports, while it does. */
  reportsUrl?: string;
  /** Set for a prediction under `serve`, which may read no path and no address. */
  isSealed?: boolean;
}
