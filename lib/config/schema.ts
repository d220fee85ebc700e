import { z } from 'zod';

const slots = z.int().min(1).max(1024).optional();
const registered = z
  .record(
    z.string(),
    z.custom<(...args: never[]) => unknown>((value) => typeof value === 'function', 'expected a function'),
  )
  .optional();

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
      /** One process each. Default: the number of cores. */
      cpu: slots,
      /** One process each. Default: the number of GPUs, or else of cores. */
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
    })
    .prefault({}),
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
export interface Settings extends Omit<z.output<typeof configSchema>, 'store' | 'pools' | 'functions'> {
  /** Where the user runs, and so where the config is. */
  folder: string;
  /** The numbers of the GPUs that TensorFlow can use here. */
  gpus: string[];
  home: string;
  store: string;
  pools: { io: number; cpu: number; gpu: number };
  offline: boolean;
}
