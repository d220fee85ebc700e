import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { loadConfig, NODE_REGION_CONFIG_FILE_OPTIONS, NODE_REGION_CONFIG_OPTIONS } from '@smithy/core/config';
import { lacksCredentials, statusOf } from './s3-errors.ts';

const UNSIGNED: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};

/** Amazon answers 400 to an expired session, and other servers 400 or 401 to an unsigned request. */
const REFUSALS = [400, 401, 403];

/** The clients for one bucket: one that signs its requests, and one that does not, for a bucket that is public. */
export class BucketClients {
  readonly signed: S3Client;
  private readonly unsigned: S3Client;
  private isPublic = false;
  /** The configured one, until the bucket names its own. */
  private region = loadConfig(
    {
      ...NODE_REGION_CONFIG_OPTIONS,
      environmentVariableSelector: (env) => env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined,
      default: 'us-east-1',
    },
    NODE_REGION_CONFIG_FILE_OPTIONS,
  );

  constructor(config: S3ClientConfig = {}) {
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.signed = this.createClient(config);
    this.unsigned = this.createClient({ ...config, ...UNSIGNED });
  }

  /** Reads with the user's credentials. Where there are none, or they are refused, it tries without. */
  async read<T>(send: (client: S3Client) => Promise<T>): Promise<T> {
    const refusals = new Map<S3Client, unknown>();
    for (const client of this.isPublic ? [this.unsigned, this.signed] : [this.signed, this.unsigned]) {
      try {
        const answer = await send(client);
        this.isPublic = client === this.unsigned;
        return answer;
      } catch (error) {
        if (statusOf(error) === 404) this.isPublic = client === this.unsigned;
        if (!lacksCredentials(error) && !REFUSALS.includes(statusOf(error) ?? 0)) throw error;
        refusals.set(client, error);
      }
    }
    throw refusals.get(this.signed);
  }

  destroy(): void {
    this.signed.destroy();
    this.unsigned.destroy();
  }

  private createClient(config: S3ClientConfig): S3Client {
    // Servers other than Amazon's need path-style addresses. The environment or the profile may name one.
    const isOtherServer = async (): Promise<boolean> => Boolean(await client.config.serviceConfiguredEndpoint?.());
    const client: S3Client = new S3Client({
      region: () => this.region(),
      // The SDK takes a provider here, though one of its two declarations says boolean.
      forcePathStyle: isOtherServer as unknown as boolean,
      // Some of those servers reject the SDK's default checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
      ...config,
    });
    // The SDK's own followRegionRedirects forgets the region, and so sends every request twice.
    client.middlewareStack.add(
      (next) => async (args) => {
        const asked = await this.region();
        try {
          return await next(args);
        } catch (error) {
          const named = regionNamedBy(error);
          if (!named || named === asked) throw error;
          this.region = async () => named;
          return next(args);
        }
      },
      { step: 'initialize' },
    );
    return client;
  }
}

/** The bucket's region, where a request was refused for having been sent to another. */
function regionNamedBy(error: unknown): string | undefined {
  if (![301, 307, 400].includes(statusOf(error) ?? 0)) return undefined;
  return (error as { $response?: { headers?: Record<string, string> } }).$response?.headers?.['x-amz-bucket-region'];
}
