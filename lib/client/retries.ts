import { InterceptingCall, type Interceptor, Metadata, status } from '@grpc/grpc-js';
import { messageOf } from '../errors.ts';
import { defaultGrpcRetryOptions, makeGrpcRetryInterceptor } from '../temporal.bundled.ts';

/** The SDK retries from a timer. On a connection that has been closed meanwhile, that would throw and end the program. */
const failOnceClosed: Interceptor = (options, nextCall) => {
  try {
    return new InterceptingCall(nextCall(options));
  } catch (error) {
    const nothing = (): void => {};
    return new InterceptingCall({
      start(_, listener) {
        listener?.onReceiveMessage?.(null);
        listener?.onReceiveStatus?.({ code: status.CANCELLED, details: messageOf(error), metadata: new Metadata() });
      },
      cancelWithStatus: nothing,
      getPeer: () => 'unknown',
      getAuthContext: () => null,
      sendMessageWithContext: nothing,
      sendMessage: nothing,
      startRead: nothing,
      halfClose: nothing,
    });
  }
};

/** The SDK's own retries of a call, which end when the connection is closed. */
export const RETRIES: Interceptor[] = [makeGrpcRetryInterceptor(defaultGrpcRetryOptions()), failOnceClosed];
