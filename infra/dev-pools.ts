import { setTimeout as sleep } from 'node:timers/promises';
import { glob } from 'tinyglobby';
import { localCluster } from '../lib/client/cluster.ts';
import { stampOf } from '../lib/code/files.ts';
import { CONFIG_FILE } from '../lib/code/project.ts';
import type { Settings } from '../lib/config/schema.ts';
import { messageOf } from '../lib/errors.ts';
import { POOLS } from '../lib/pools.ts';
import type { Snapshot } from '../workers/snapshot.ts';
import type { Snapshots } from '../workers/snapshots.ts';
import { type RunningPools, startPools } from '../workers/start.ts';
import { joinServer, type Lease, servedBy } from './local-server.ts';

const WATCH_INTERVAL_MS = 250;

interface Serving {
  settings: Settings;
  pools: RunningPools;
  lease?: Lease;
}

/**
 * The pools of `dev`. A run never waits for the watcher, as it reads the disk itself when it starts. The watcher is there to show
 * faults early, and to apply the settings that a worker takes only when it starts.
 */
export class DevPools {
  private readonly snapshots: Snapshots;
  private readonly address: string;
  private readonly say: (line: string) => void;
  /** By task queue. One that the config has left is still served, for the runs on it. */
  private readonly serving = new Map<string, Serving>();
  private readonly watched = new Set<string>();
  private crash: (error: unknown) => void = () => {};
  /** Rejects if a pool crashes. */
  readonly crashed = new Promise<never>((_, reject) => {
    this.crash = reject;
  });

  constructor(snapshots: Snapshots, address: string, say: (line: string) => void) {
    this.snapshots = snapshots;
    this.address = address;
    this.say = say;
  }

  /** Calls `ready` once runs can start, and goes on until `signal` aborts. */
  async run(ready: () => void, signal: AbortSignal): Promise<void> {
    let [stamps, shown] = [await this.stamps(), await this.snapshots.take()];
    await this.apply(shown);
    ready();
    while (await sleep(WATCH_INTERVAL_MS, true, { signal }).catch(() => false)) {
      const before = stamps;
      stamps = await this.stamps();
      if (stamps === before && shown === this.snapshots.latest) continue;
      const snapshot = await this.snapshots.take();
      if (snapshot === shown) continue;
      shown = snapshot;
      if (await this.apply(snapshot)) this.say('Reloaded. The next run uses what is on the disk.');
    }
    for (const { pools, lease } of this.serving.values()) await Promise.all([pools.stop(), lease?.release()]);
  }

  /** Shows the snapshot's faults, and answers whether it has none. */
  private async apply(snapshot: Snapshot): Promise<boolean> {
    const { settings, project, fault } = snapshot.parts;
    await this.serve(settings);
    const faults = new Set(fault ? [fault] : []);
    for (const { name } of project.pipelines)
      await snapshot.check(name).catch((error: unknown) => faults.add(messageOf(error)));
    for (const message of faults) this.say(`Error: ${message}`);
    return faults.size === 0;
  }

  private async serve(settings: Settings): Promise<void> {
    const { taskQueue } = settings.server;
    const before = this.serving.get(taskQueue);
    let pools = before?.pools;
    if (!pools || JSON.stringify(before?.settings.pools) !== JSON.stringify(settings.pools)) {
      await pools?.stop();
      const cluster = localCluster(this.address);
      pools = await startPools({
        settings,
        snapshots: this.snapshots,
        pools: POOLS,
        taskQueue,
        cluster,
        isEdited: true,
      });
      pools.ended.catch(this.crash);
    }
    // The lease tells other commands which store these pools now use.
    this.serving.set(taskQueue, { settings, pools, lease: await joinServer(settings, servedBy(settings, taskQueue)) });
    await before?.lease?.release();
  }

  /** Of the config, the pipelines' folders, and every file that they have been seen to import. */
  private async stamps(): Promise<string> {
    const { settings, project } = this.snapshots.latest.parts;
    const modules = project.pipelines.flatMap((own) =>
      own.fault === undefined ? [own.definition, own.steps, own.workflows] : [],
    );
    for (const module of [project.config, ...modules]) for (const path in module?.files) this.watched.add(path);
    const options = { cwd: settings.folder, absolute: true, ignore: ['**/node_modules'] };
    const listed = await glob([CONFIG_FILE, 'package-lock.json', 'pipelines/**/*.{ts,js,mts,mjs,cjs,json}'], options);
    return [...new Set([...listed, ...this.watched])]
      .sort()
      .map((path) => `${path} ${stampOf(path)}`)
      .join();
  }
}
