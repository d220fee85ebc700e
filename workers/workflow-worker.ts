// A Temporal worker has one bundle for life. This one picks a bundle for each run, from that run's snapshot, through
// the SDK's own seam for making sandboxes. That seam is not public, which is why the SDK's version is pinned.
import type { Logger, WorkerOptions } from '@temporalio/worker';
import type { Workflow, WorkflowCreateOptions, WorkflowCreator } from '@temporalio/worker/lib/workflow/interface';
import { buildStamp } from '../lib/code/files.ts';
import { SUFFIXES } from '../lib/pipeline/workflow-types.ts';
import { BUILT_IN_BUNDLE, KIT_BUNDLE, readBundle } from './bundle.ts';
import { engineLog } from './logging.ts';
import { compileWorkerOptions, Runtime, Worker } from './sdk.bundled.ts';
import type { Snapshots } from './snapshots.ts';

/** Reaches the SDK's maker of sandboxes, which only a subclass may call. */
class SandboxMaker extends Worker {
  static async open(path: string, log: Logger): Promise<WorkflowCreator> {
    const defaults = compileWorkerOptions({ taskQueue: 'sandbox' }, log, Runtime.instance().metricMeter);
    return Worker.createWorkflowCreator(await readBundle(path), defaults, log);
  }
}

/** Starts the thread of the built-in pipelines' sandbox, which takes half a second, for a worker that is still to be made. */
export function startBuiltInSandbox(): Sandbox {
  return startSandbox(builtInBundle());
}

function startSandbox(bundle: Bundle): Sandbox {
  const creator = SandboxMaker.open(bundle.path, engineLog());
  creator.catch(() => {});
  return { ...bundle, creator, workflows: 0 };
}

/** `pipeline` is the one that is about to run. Its sandbox starts at once, or else the built-in pipelines' does. */
export function createWorkflowWorker(
  options: WorkerOptions,
  snapshots: Snapshots,
  { pipeline, started }: { pipeline?: string; started?: Sandbox },
): Promise<Worker> {
  class SnapshotWorker extends Worker {
    protected static override getOrCreateBundle(): ReturnType<typeof readBundle> {
      return readBundle(BUILT_IN_BUNDLE);
    }

    protected static override async createWorkflowCreator(): Promise<WorkflowCreator> {
      const sandboxes = new Sandboxes(snapshots, started);
      await sandboxes.warm(pipeline);
      return sandboxes;
    }
  }
  return SnapshotWorker.create({
    ...options,
    workflowBundle: { codePath: BUILT_IN_BUNDLE },
    // A run whose history no longer fits the code fails, and `resume` starts it again. Temporal would retry for ever.
    workflowFailureErrorTypes: { '*': ['Error'] },
  });
}

export interface Bundle {
  /** The project's pipeline that it holds. The built-in bundle has none. */
  pipeline?: string;
  path: string;
  key: string;
}

/** A thread of sandboxes for one bundle. */
export interface Sandbox extends Bundle {
  creator: Promise<WorkflowCreator>;
  workflows: number;
}

const builtInBundle = (): Bundle => ({ path: BUILT_IN_BUNDLE, key: buildStamp() });

class Sandboxes implements WorkflowCreator {
  private readonly snapshots: Snapshots;
  private readonly all = new Set<Sandbox>();

  constructor(snapshots: Snapshots, started?: Sandbox) {
    this.snapshots = snapshots;
    if (started) this.keep(started);
  }

  async warm(pipeline: string | undefined): Promise<void> {
    const snapshot = this.snapshots.latest;
    const isOwn = snapshot.parts.project.pipelines.some(({ name }) => name === pipeline);
    // A fault in the code is the run's to report.
    const path = isOwn && (await snapshot.bundleOf(pipeline as string).catch(() => undefined));
    this.sandboxFor(path ? { pipeline, path, key: path } : builtInBundle());
  }

  async createWorkflow(options: WorkflowCreateOptions): Promise<Workflow> {
    const sandbox = this.sandboxFor(await this.bundleFor(options.info));
    sandbox.workflows++;
    try {
      const workflow = await (await sandbox.creator).createWorkflow(options);
      return {
        activate: (activation) => workflow.activate(activation),
        getAndResetSinkCalls: () => workflow.getAndResetSinkCalls(),
        dispose: () => workflow.dispose().finally(() => sandbox.workflows--),
      };
    } catch (error) {
      sandbox.workflows--;
      throw error;
    }
  }

  async destroy(): Promise<void> {
    await Promise.all([...this.all].map((sandbox) => this.close(sandbox)));
  }

  private async bundleFor(info: WorkflowCreateOptions['info']): Promise<Bundle> {
    const snapshot = await this.snapshots.forExecution(
      info.runId,
      info.parent?.runId ?? info.continuedFromExecutionRunId,
    );
    const own = snapshot.parts.project.pipelines.find(({ name }) =>
      Object.values(SUFFIXES).some((suffix) => name + suffix === info.workflowType),
    );
    if (!own) return builtInBundle();
    try {
      const path = await snapshot.bundleOf(own.name);
      return { pipeline: own.name, path, key: path };
    } catch (error) {
      // The kit's bundle fails a new run with the cause, where the built-in bundle may have a workflow of this name.
      if (!info.unsafe.isReplaying) return { pipeline: own.name, path: KIT_BUNDLE, key: `kit ${buildStamp()}` };
      // A run from before this worker waits for the code to be mended.
      this.snapshots.forget(info.runId);
      throw error;
    }
  }

  private sandboxFor(bundle: Bundle): Sandbox {
    const known = [...this.all].find(({ key }) => key === bundle.key);
    if (known) return known;
    for (const older of this.all)
      if (older.pipeline === bundle.pipeline && older.workflows === 0) void this.close(older);
    return this.keep(startSandbox(bundle));
  }

  private keep(sandbox: Sandbox): Sandbox {
    sandbox.creator.catch(() => this.all.delete(sandbox));
    this.all.add(sandbox);
    return sandbox;
  }

  private async close(sandbox: Sandbox): Promise<void> {
    this.all.delete(sandbox);
    await (await sandbox.creator.catch(() => undefined))?.destroy();
  }
}
