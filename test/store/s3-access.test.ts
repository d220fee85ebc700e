import { readFileSync } from 'node:fs';
import { request as forward } from 'node:http';
import { join } from 'node:path';
import { CreateBucketCommand, PutBucketPolicyCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { download } from '../../lib/steps/shared.ts';
import { openStore } from '../../lib/store/open.ts';
import { folderWith, ROOT } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { startS3 } from '../support/s3-server.ts';
import { stepBench } from '../support/steps.ts';

let s3;
beforeAll(async () => {
  s3 = await startS3(folderWith());
});
afterAll(() => s3?.stop());

/** The only AWS settings from here on, with `config` as the profiles' file. */
function useAws(env, config = '') {
  const folder = folderWith({ config });
  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  const files = { AWS_CONFIG_FILE: join(folder, 'config'), AWS_SHARED_CREDENTIALS_FILE: join(folder, 'absent') };
  for (const [name, value] of Object.entries({ ...files, ...env })) vi.stubEnv(name, value);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
}
beforeEach(() => useAws({ AWS_ENDPOINT_URL: s3.env.AWS_ENDPOINT_URL }));
afterEach(() => vi.unstubAllEnvs());

/** The statements of the policies in the docs, by their Sid. */
const DOCUMENTED = Object.fromEntries(
  [...readFileSync(join(ROOT, 'docs/s3.md'), 'utf8').matchAll(/```json\n(.*?)```/gs)]
    .flatMap(([, policy]) => JSON.parse(policy).Statement)
    .map((statement) => [statement.Sid, statement]),
);

/** A bucket with two files, in which anyone may do what those statements allow, and nothing else. */
async function bucketAllowing(Bucket: string, ...sids: string[]) {
  await s3.client.send(new CreateBucketCommand({ Bucket }));
  for (const name of ['a', 'b'])
    await s3.client.send(new PutObjectCommand({ Bucket, Key: `trips/${name}.csv`, Body: name }));
  const Statement = sids.map((sid) => ({ ...DOCUMENTED[sid], Principal: '*' }));
  const Policy = JSON.stringify({ Version: '2012-10-17', Statement }).replace(/my-(bucket|data)/g, Bucket);
  if (sids.length > 0) await s3.client.send(new PutBucketPolicyCommand({ Bucket, Policy }));
}

function passOn(request, response) {
  const { url: path, method, headers } = request;
  const answered = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
  request.pipe(forward(s3.env.AWS_ENDPOINT_URL, { path, method, headers }, answered));
}

async function fetched(url: string) {
  const { run, text } = await stepBench();
  return Promise.all((await run(download, url)).map(text));
}

describe('an input', () => {
  it('in a public bucket is read with no credentials, and with some that are refused', async () => {
    await bucketAllowing('public', 'ReadInputs', 'ListInputs');
    expect(await fetched('s3://public/trips')).toEqual(['a', 'b']);
    useAws({ ...s3.env, AWS_ACCESS_KEY_ID: 'stranger' });
    expect([await fetched('s3://public/trips/'), await fetched('s3://public/trips/b.csv')]).toEqual([
      ['a', 'b'],
      ['b'],
    ]);
  });

  it('that names one object takes no permission to list, and a prefix says that it does', async () => {
    await bucketAllowing('unlisted', 'ReadInputs');
    expect(await fetched('s3://unlisted/trips/a.csv')).toEqual(['a']);
    useAws({ ...s3.env, AWS_ACCESS_KEY_ID: 'stranger' });
    await expect(fetched('s3://unlisted/trips/')).rejects.toThrow(/access denied.*s3:ListBucket/);
  });

  it('that names one object is read by a user who may not list', async () => {
    await bucketAllowing('signed');
    const { url } = await serveHttp((request, response) =>
      request.url.includes('list-type') ? response.writeHead(403).end() : passOn(request, response),
    );
    useAws({ ...s3.env, AWS_ENDPOINT_URL: url });
    expect(await fetched('s3://signed/trips/b.csv')).toEqual(['b']);
  });

  it('in a public bucket is read when the session has expired', async () => {
    await bucketAllowing('expired', 'ReadInputs');
    const { url } = await serveHttp((request, response) =>
      request.headers.authorization
        ? response.writeHead(400).end('<Error><Code>ExpiredToken</Code></Error>')
        : passOn(request, response),
    );
    useAws({ ...s3.env, AWS_ENDPOINT_URL: url });
    expect(await fetched('s3://expired/trips/b.csv')).toEqual(['b']);
  });

  it('in a private bucket is refused for want of credentials', async () => {
    await bucketAllowing('private');
    await expect(fetched('s3://private/trips/a.csv')).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('no AWS credentials found'),
    });
  });
});

// SeaweedFS denies these unsigned writes, so only MinIO can try this policy.
it.skipIf(process.env.TEST_S3_SERVER === 'weed')('a store works with the documented permissions alone', async () => {
  await bucketAllowing('least', 'UseStore', 'ListStore');
  const { S3Store } = await import('../../lib/store/s3.ts');
  const unsigned = {
    credentials: { accessKeyId: '', secretAccessKey: '' },
    signer: { sign: async (request) => request },
  };
  const store = new S3Store('s3://least/headrace', unsigned);
  await store.put('large', Buffer.alloc(17 << 20));
  expect([await store.get('small'), await store.swap('small', Buffer.from('a'), undefined)]).toEqual([undefined, true]);
  await store.delete('large');
  expect((await store.list('')).map(({ key }) => key)).toEqual(['small']);
  await expect(new S3Store('s3://least/trips', unsigned).put('a', Buffer.from('a'))).rejects.toThrow('access denied');
});

describe("a bucket's region", () => {
  /** Like Amazon, it answers a request that is signed for another region with a redirect that names the bucket's. */
  async function serveRegion(region: string) {
    const regionOf = ({ headers }) => /Credential=[^/]+\/\d+\/([^/]+)/.exec(headers.authorization)[1];
    const { url, requests } = await serveHttp((request, response) => {
      if (regionOf(request) !== region) {
        const body = '<Error><Code>PermanentRedirect</Code></Error>';
        return request.resume().on('end', () => response.writeHead(301, { 'x-amz-bucket-region': region }).end(body));
      }
      passOn(request, response);
    });
    return { url, requests, regions: () => requests.map(regionOf) };
  }

  async function useStore() {
    const store = await openStore('s3://test/regions');
    await store.put('a', Buffer.from('a'));
    expect([String((await store.get('a')).bytes), await store.has('b')]).toEqual(['a', false]);
  }

  it('is taken from the default profile', async () => {
    const { url, regions } = await serveRegion('eu-north-1');
    useAws({ ...s3.env, AWS_REGION: undefined, AWS_ENDPOINT_URL: url }, '[default]\nregion = eu-north-1\n');
    await useStore();
    expect(regions()).toEqual(['eu-north-1', 'eu-north-1', 'eu-north-1']);
  });

  it('is learned from one redirect, where nothing names it', async () => {
    const { url, regions } = await serveRegion('eu-north-1');
    useAws({ ...s3.env, AWS_REGION: undefined, AWS_ENDPOINT_URL: url, AWS_PROFILE: undefined });
    await useStore();
    expect(regions()).toEqual(['us-east-1', 'eu-north-1', 'eu-north-1', 'eu-north-1']);
  });

  it("goes with a named profile's server, which gets path-style addresses", async () => {
    const { url, requests } = await serveRegion('eu-west-3');
    const keys = `aws_access_key_id = ${s3.env.AWS_ACCESS_KEY_ID}\naws_secret_access_key = ${s3.env.AWS_SECRET_ACCESS_KEY}`;
    const endpoint = url.replace('127.0.0.1', 'localhost');
    useAws({ AWS_PROFILE: 'own' }, `[profile own]\nregion = eu-west-3\nendpoint_url = ${endpoint}\n${keys}\n`);
    await useStore();
    expect(requests.map(({ url }) => url.split('?')[0])).toEqual(['a', 'a', 'b'].map((key) => `/test/regions/${key}`));
  });
});
