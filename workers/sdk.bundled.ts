// The build bundles these, so that they load quickly, and an install does without webpack and SWC.
export { TestWorkflowEnvironment } from '@temporalio/testing';
export {
  DefaultLogger,
  makeTelemetryFilterString,
  NativeConnection,
  Runtime,
  Worker,
} from '@temporalio/worker';
export { compileWorkerOptions } from '@temporalio/worker/lib/worker-options';
