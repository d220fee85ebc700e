// The build bundles these, so that an install does without webpack and SWC, which only the build uses.
export { TestWorkflowEnvironment } from '@temporalio/testing';
export {
  DefaultLogger,
  makeTelemetryFilterString,
  NativeConnection,
  Runtime,
  Worker,
} from '@temporalio/worker';
export { compileWorkerOptions } from '@temporalio/worker/lib/worker-options';
