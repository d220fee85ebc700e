import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { configuredCluster, isPolled } from '../lib/client/cluster.ts';
import type { Settings } from '../lib/config/schema.ts';
import { GPU_PACKAGE, resolveFrom } from '../lib/engines/devices.ts';
import { messageOf } from '../lib/errors.ts';
import { POOLS } from '../lib/pools.ts';
import { isS3, type Store } from '../lib/store/store.ts';
import { hasTensorFlow } from '../lib/tensorflow/load.ts';
import { BUILDS, hasPrebuiltAddon, PLATFORM } from '../lib/tensorflow/platforms.ts';
import { onPath } from './programs.ts';
import { withClient } from './session.ts';
import type { Probe } from './tensorflow-probe.ts';

export interface Check {
  name: string;
  ok: boolean;
  finding: string;
  cure?: string;
}

export async function runChecks(settings: Settings, store: Store, say: (line: string) => void): Promise<Check[]> {
  const attempt = (name: string, checks: Promise<Check[]>, cure?: string): Promise<Check[]> =>
    checks.catch((error: unknown) => [{ name, ok: false, finding: messageOf(error).replaceAll('\n', ' '), cure }]);
  return [
    ...(await attempt('server', checkServer(settings, say))),
    ...(await attempt(
      'store',
      checkStore(store),
      'Check HEADRACE_STORE, its permissions, and for S3 the AWS_ variables.',
    )),
    ...(await attempt('tensorflow', checkTensorFlow(settings))),
  ];
}

async function checkServer(settings: Settings, say: (line: string) => void): Promise<Check[]> {
  const cluster = await configuredCluster(settings);
  return withClient(settings, say, async (client, served) => {
    const { serverVersion } = await client.workflowService.getSystemInfo({});
    const checks: Check[] = [
      {
        name: 'server',
        ok: true,
        finding: `Temporal ${serverVersion}, ${cluster ? `at ${cluster.connection.address}` : 'started locally as needed'}.`,
      },
    ];
    for (const pool of POOLS) {
      const name = `${pool} pool`;
      if (!cluster)
        checks.push({
          name,
          ok: true,
          finding: `${served ? 'dev runs it' : 'Each command runs it'}, with ${settings.pools[pool]} slots.`,
        });
      else if (await isPolled(client, settings.server.taskQueue, pool))
        checks.push({ name, ok: true, finding: 'A worker has asked for work in the last 75 s.' });
      else
        checks.push({
          name,
          ok: false,
          finding: 'It has no free worker.',
          cure: `Start one with: headrace worker --pool ${pool}`,
        });
    }
    if (cluster && !isS3(settings.store))
      checks.push({
        name: 'sharing',
        ok: true,
        finding: 'The store is a folder, which workers on other machines cannot see.',
        cure: 'For those, set HEADRACE_STORE=s3://…',
      });
    return checks;
  });
}

async function checkStore(store: Store): Promise<Check[]> {
  const [key, bytes] = [`doctor/${randomUUID()}`, Buffer.from];
  try {
    const created = await store.swap(key, bytes('first'), undefined);
    const { tag } = (await store.get(key)) ?? {};
    const writes = [
      created,
      await store.swap(key, bytes('second'), undefined),
      await store.swap(key, bytes('third'), tag),
      await store.swap(key, bytes('fourth'), tag),
    ];
    if (String(writes) === 'true,false,true,false')
      return [{ name: 'store', ok: true, finding: `${store.location} takes reads, writes and conditional writes.` }];
    const cure =
      'The registry depends on If-None-Match and If-Match. Use a server that honours them, such as Amazon S3 or SeaweedFS.';
    return [{ name: 'store', ok: false, finding: `${store.location} does not honour conditional writes.`, cure }];
  } finally {
    await store.delete(key).catch(() => {});
  }
}

/** On this machine. It installs nothing. */
async function checkTensorFlow(settings: Settings): Promise<Check[]> {
  const hasGpuPackage = Boolean(resolveFrom(settings.folder, GPU_PACKAGE));
  if (!hasTensorFlow(settings.folder)) {
    const build = BUILDS[PLATFORM];
    const missing = ['npm', ...(build ? [build.compiler, 'pip3'] : [])].filter((program) => !onPath(program));
    const when = hasPrebuiltAddon(PLATFORM) ? 'Where libtensorflow cannot be downloaded' : `On ${PLATFORM}`;
    const cure =
      missing.length > 0 ? `${when}, that takes ${missing.join(' and ')}, which this machine lacks.` : undefined;
    return [
      {
        name: 'tensorflow',
        ok: true,
        finding: 'It is not set up yet. The first network to be trained does that.',
        cure,
      },
    ];
  }
  const probe = await probeTensorFlow(settings);
  if ('error' in probe) throw new Error(probe.error);
  const { product, device } = probe;
  const onProcessor = {
    finding: 'Networks train on the processor.',
    cure: hasGpuPackage
      ? `${GPU_PACKAGE} found no GPU. It needs CUDA 11.2 and cuDNN 8.1.`
      : `For a GPU, install ${GPU_PACKAGE} in the project.`,
  };
  return [
    { name: 'tensorflow', ok: product === 6, finding: `It loads, and takes 2 × 3 for ${product}.` },
    {
      name: 'device',
      ...(device === 'cpu'
        ? { ok: !hasGpuPackage, ...onProcessor }
        : { ok: true, finding: `Networks train on ${device}.` }),
    },
  ];
}

function probeTensorFlow(settings: Settings): Promise<Probe> {
  const child = fork(fileURLToPath(new URL('./tensorflow-probe.js', import.meta.url)), {
    execArgv: [],
    stdio: 'ignore',
  });
  child.send(settings);
  return new Promise((resolve, reject) => {
    child.once('message', resolve).once('error', reject);
    child.once('close', (code, signal) =>
      resolve({ error: `TensorFlow crashed as it loaded, with ${signal ?? `exit code ${code}`}.` }),
    );
  });
}
