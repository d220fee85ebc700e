import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { freePort } from '../../infra/ports.ts';
import { findS3Server } from './engines.js';

const [accessKeyId, secretAccessKey] = ['test', 'test-secret'];

/** How each server is started on loopback alone, and kept from calling home. The first port is that of S3. */
const SERVERS = {
  minio: (folder: string, [port]: number[]) => ({
    args: ['server', `--address=127.0.0.1:${port}`, `--certs-dir=${join(folder, 'certs')}`, join(folder, 'data')],
    env: {
      MINIO_ROOT_USER: accessKeyId,
      MINIO_ROOT_PASSWORD: secretAccessKey,
      MINIO_BROWSER: 'off',
      MINIO_UPDATE: 'off',
    },
    ready: /^API: /m,
  }),
  weed: (folder: string, ports: number[]) => ({
    args: [
      ...['mini', `-dir=${folder}`, '-ip=127.0.0.1', '-ip.bind=127.0.0.1', '-master.telemetry=false', '-webdav=false'],
      ...['-admin.ui=false', '-s3.port.iceberg=0', '-s3.port.lance=0'],
      ...['s3', 'master', 'volume', 'filer', 'admin'].flatMap((part, at) => [
        `-${part}.port=${ports[2 * at]}`,
        `-${part}.port.grpc=${ports[2 * at + 1]}`,
      ]),
    ],
    env: { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey },
    ready: /ready to use/,
  }),
};

/** A real S3 server on loopback, with the bucket `test`. `env` is what a client needs to reach it. */
export async function startS3(folder: string) {
  const ports = new Set<number>();
  while (ports.size < 10) ports.add(await freePort());
  const { name, path } = await findS3Server();
  const { args, env, ready } = SERVERS[name](folder, [...ports]);
  const server = spawn(path, args, { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [server.stdout, server.stderr])
    stream.on('data', (chunk) => (log = (log + chunk).slice(-20_000)));
  for (let waited = 0; !ready.test(log); waited++) {
    if (server.exitCode !== null || waited > 1200) throw new Error(`${name} did not start:\n${log}`);
    await sleep(50);
  }
  const endpoint = `http://127.0.0.1:${[...ports][0]}`;
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const credentials = { accessKeyId, secretAccessKey };
  const client = new S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
  await client.send(new CreateBucketCommand({ Bucket: 'test' }));
  return {
    process: server,
    client,
    env: {
      AWS_ACCESS_KEY_ID: accessKeyId,
      AWS_SECRET_ACCESS_KEY: secretAccessKey,
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_REGION: 'us-east-1',
      AWS_ENDPOINT_URL: endpoint,
    },
    stop: async () => void (server.kill('SIGKILL') && (await once(server, 'exit'))),
  };
}
