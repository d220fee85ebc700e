// What the kit takes from Temporal's SDK outside a workflow. The build bundles it, so that it loads quickly. The SDK
// knows its errors and an activity's context by global symbols, so a project's own copy of it works with this one.
export { Context } from '@temporalio/activity';
export {
  Client,
  Connection,
  defaultGrpcRetryOptions,
  makeGrpcRetryInterceptor,
  ScheduleAlreadyRunning,
  ScheduleNotFoundError,
  WorkflowFailedError,
} from '@temporalio/client';
export {
  ApplicationFailure,
  CancelledFailure,
  defaultPayloadConverter,
  ExternalStorage,
  StorageDriverClaim,
} from '@temporalio/common';
export { historyToJSON } from '@temporalio/common/proto-utils';
