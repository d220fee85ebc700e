import { once } from 'node:events';
import { startDevServer } from '../../infra/dev-server.ts';
import { findTemporal } from '../../infra/engines.ts';
import { spawnCli } from './cli.ts';
import { folderWith } from './files.ts';
import { startS3 } from './s3-server.ts';

/** Temporal and SeaweedFS, for workers that each have a folder of their own. */
export async function startCluster() {
  const options = { executable: await findTemporal(true, console.log), folder: folderWith() };
  let [server, s3] = await Promise.all([startDevServer(options), startS3(folderWith())]);
  const workers = [];
  const kill = async (child) =>
    child.exitCode === null && child.signalCode === null && child.kill('SIGKILL') && (await once(child, 'exit'));
  const stopWorkers = () => Promise.all(workers.splice(0).map(({ child }) => kill(child)));
  return {
    s3,
    env: { ...s3.env, HEADRACE_STORE: 's3://test/runs', TEMPORAL_ADDRESS: server.address },
    async startWorker(pool: string, env, { folder = folderWith(), flags = [] } = {}) {
      const worker = spawnCli(folder, ['worker', '--pool', pool, ...flags], env);
      workers.push(worker);
      await worker.prints(/"Ready"/);
      return worker;
    },
    stopWorkers,
    killServer: () => kill(server.process),
    async restartServer() {
      server = await startDevServer({ ...options, port: Number(server.address.split(':')[1]) });
    },
    stop: async () => void (await Promise.all([stopWorkers(), kill(server.process), s3.stop()])),
  };
}
