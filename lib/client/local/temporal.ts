import { randomUUID } from 'node:crypto';
import * as temporal from '@temporalio/workflow';
import type { Workflows } from './script.ts';

export interface LocalHost {
  evaluate(temporal: object): Workflows;
  activity(type: string, input: unknown): Promise<unknown>;
}

/** Runs a workflow as a plain function, with what the kit needs of Temporal's API done here and now. */
export function executeLocally(host: LocalHost, workflowType: string, args: unknown[]): Promise<unknown> {
  const info = {
    workflowId: randomUUID(),
    workflowType,
    taskQueue: 'local',
    startTime: new Date(),
    searchAttributes: {},
  };
  // Values are copied, as they would be on their way through the server.
  const copy = (value: unknown): unknown => (value === undefined ? undefined : JSON.parse(JSON.stringify(value)));
  const scheduleActivity = async (type: string, [input]: unknown[]): Promise<unknown> =>
    copy(await host.activity(type, copy(input)));
  const local = {
    ...temporal,
    workflowInfo: () => info,
    scheduleActivity,
    proxyActivities: () =>
      new Proxy({}, { get: (_, type: string) => (input: unknown) => scheduleActivity(type, [input]) }),
    executeChild: (type: string, options: { args: unknown[] }) => executeLocally(host, type, options.args.map(copy)),
    CancellationScope: { nonCancellable: (work: () => unknown) => work() },
    patched: () => true,
    deprecatePatch() {},
    setHandler() {},
    setCurrentDetails() {},
    uuid4: randomUUID,
    log: { trace() {}, debug() {}, info() {}, warn() {}, error() {} },
  };
  return host.evaluate(local)[workflowType](...args);
}
