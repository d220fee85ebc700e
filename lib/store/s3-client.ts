import { S3Client, S3ServiceException } from '@aws-sdk/client-s3';
import { InputError, messageOf } from '../errors.ts';

export function createS3Client(): S3Client {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_PROFILE, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new S3Client({
    region: AWS_REGION ?? AWS_DEFAULT_REGION ?? (AWS_PROFILE ? undefined : 'us-east-1'),
    followRegionRedirects: true,
    // Stores other than Amazon's need path-style addresses, and some reject the SDK's default checksums.
    forcePathStyle: Boolean(AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL),
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
  });
}

export function parseS3Url(url: string): { bucket: string; key: string } {
  const [, bucket, key] = /^s3:\/\/([^/]+)\/?(.*)$/.exec(url) ?? [];
  if (!bucket) throw new InputError(`${url} names no bucket. Write it as s3://bucket/prefix.`);
  return { bucket, key };
}

export function statusOf(error: unknown): number | undefined {
  return error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;
}

/** Tells a wrong set-up, which no retry mends, from a passing fault. */
export function explainS3Error(error: unknown, url: string): Error {
  const name = error instanceof Error ? error.name : '';
  if (name === 'NoSuchBucket') return new InputError(`${url}: the bucket does not exist.`);
  if (name === 'CredentialsProviderError') {
    return new InputError(`${url}: no AWS credentials found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.`);
  }
  if (statusOf(error) === 403) return new InputError(`${url}: access denied (${name}). Check the AWS credentials.`);
  return new Error(`${url}: ${messageOf(error) || name}`, { cause: error });
}
