import { S3ServiceException } from '@aws-sdk/client-s3';
import { InputError, messageOf } from '../errors.ts';

export function statusOf(error: unknown): number | undefined {
  return error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;
}

export const lacksCredentials = (error: unknown): boolean =>
  error instanceof Error && error.name === 'CredentialsProviderError';

/** Tells a wrong set-up, which no retry mends, from a passing fault. `needs` names the permissions that the use takes. */
export function explainS3Error(error: unknown, url: string, needs: string): Error {
  const name = error instanceof Error ? error.name : '';
  // The answer to a HEAD request has no body, and the SDK calls its reason unknown.
  const reason = messageOf(error).replace(/^Unknown\w*$|\.$/, '');
  if (name === 'NoSuchBucket') return new InputError(`${url}: the bucket does not exist.`);
  if (lacksCredentials(error)) {
    return new InputError(
      `${url}: no AWS credentials found (${reason}). Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.`,
    );
  }
  if (statusOf(error) === 403)
    return new InputError(`${url}: access denied (${reason || 403}). Check the AWS credentials. ${needs}`);
  return new Error(`${url}: ${reason || `${name} ${statusOf(error) ?? ''}`.trim()}`, { cause: error });
}
