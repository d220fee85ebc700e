import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Lines } from '../models/lines.ts';
import type { App, Parts } from '../service.ts';

const SECONDS_BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60];

/** What `/metrics` gives Prometheus. */
export class Meters {
  readonly registry = new Registry();
  inFlight = 0;
  private readonly lines: Lines;
  private readonly requests: Counter;
  private readonly seconds: Histogram;

  constructor(lines: Lines) {
    const registers = [this.registry];
    const gauge = (name: string, help: string, labelNames: string[], fill: (gauge: Gauge) => void): Gauge =>
      new Gauge({
        name: `headrace_${name}`,
        help,
        labelNames,
        registers,
        collect() {
          this.reset();
          fill(this);
        },
      });
    this.lines = lines;
    this.requests = new Counter({
      name: 'headrace_predictions_total',
      help: 'Requests for predictions, by model and status.',
      labelNames: ['model', 'status'],
      registers,
    });
    this.seconds = new Histogram({
      name: 'headrace_prediction_seconds',
      help: 'The time that an answered request took.',
      labelNames: ['model'],
      buckets: SECONDS_BUCKETS,
      registers,
    });
    gauge('predictions_in_flight', 'Requests for predictions in hand.', [], (own) => own.set(this.inFlight));
    gauge('store_up', 'Whether the last look at the store succeeded.', [], (own) => own.set(lines.storeFault ? 0 : 1));
    gauge('model_version', 'The version that answers.', ['model'], (own) => {
      for (const { name, current } of lines.all) if (current) own.set({ model: name }, current.version);
    });
    gauge('model_fault', 'Whether the current version cannot be loaded.', ['model'], (own) => {
      for (const line of lines.all) own.set({ model: line.name }, lines.faultOf(line) ? 1 : 0);
    });
  }

  /** A name that no model has makes no series of its own. */
  count(name: string, status: number, milliseconds: number): void {
    const model = this.lines.known(name) ? name : '';
    this.requests.inc({ model, status });
    if (status === 200) this.seconds.observe({ model }, milliseconds / 1000);
  }
}

export function addHealth(app: App, { lines, meters }: Parts): void {
  // A degraded server still answers 200, since a platform that took it out of service would make things worse.
  app.get('/healthz', (context) => {
    const models = lines.all.map((line) => ({
      name: line.name,
      version: line.current?.version ?? null,
      loading: line.pending?.fault ? undefined : line.pending?.version,
      error: lines.faultOf(line),
    }));
    const isDegraded = lines.storeFault !== undefined || models.some(({ error }) => error);
    const { isStopping, isTrusted } = context.env;
    const unready = isStopping ? 'stopping' : lines.isStarting ? 'starting' : undefined;
    const status = unready ?? (isDegraded ? 'degraded' : 'ok');
    const details = isTrusted && { store: lines.storeFault ?? 'ok', models };
    return context.json({ status, ...details }, unready ? 503 : 200);
  });

  let isCollecting = false;
  app.get('/metrics', async (context) => {
    // These watch the event loop, which a server that nobody scrapes is spared.
    if (!isCollecting) collectDefaultMetrics({ register: meters.registry });
    isCollecting = true;
    return context.body(await meters.registry.metrics(), 200, { 'content-type': meters.registry.contentType });
  });
}
