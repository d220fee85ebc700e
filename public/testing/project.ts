import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { loadSettings } from '../../lib/config/load.ts';
import type { StepContext } from '../../lib/context/context.ts';
import type { Step } from '../../lib/pipeline/step.ts';
import type { Handed } from '../../lib/runs/handed.ts';
import type { RunKind } from '../../lib/runs/log.ts';
import { type RowCounts, type RunResult, sumRows } from '../../lib/runs/result.ts';
import { stepCaller } from '../../lib/steps/call.ts';
import { Artifacts } from '../../lib/store/artifacts.ts';
import { openStore } from '../../lib/store/open.ts';
import type { FileRef } from '../../lib/store/ref.ts';
import { decode, encode } from '../../lib/store/tagged.ts';
import type { LoadOptions, Model } from '../client/load-model.ts';
import type { Params, Result } from '../client/pipelines.ts';
import type { TestServer } from './server.ts';

/** What a step gave, and what it handed to its context. */
export interface StepOutcome<Output> {
  output: Output;
  warnings: string[];
  rows: RowCounts;
  /** The text of each file that it added, by role. */
  files: Record<string, string>;
  details: Record<string, unknown>;
}

/** Functions that run in place of steps, by the steps' names. They run in the test's own process, and are never cached. */
// biome-ignore lint/suspicious/noExplicitAny: each takes its own step's input.
export type Replacements = Record<string, (input: any, context: StepContext) => unknown>;

/** Your project, with an empty store and a Temporal server of its own. */
export interface TestProject {
  /** The test's store, to load what a step has saved. */
  artifacts: Artifacts;
  /** Stores a file, to give to a step or as a parameter. */
  file(name: string, content: string | Uint8Array): Promise<FileRef>;
  /** Runs one step's code, with no server. Its input and output are converted as they would be between steps. */
  runStep<Input, Output>(step: Step<Input, Output>, input: NoInfer<Input>): Promise<StepOutcome<Output>>;
  /** Runs a pipeline on a real server, which starts on first need. It rejects with the command line's message. */
  run<Name extends string>(
    pipeline: Name,
    params?: Params<Name>,
    options?: { replace?: Replacements },
  ): Promise<Result<Name>>;
  /** The same for its `predict` workflow. */
  predict<Name extends string>(
    pipeline: Name,
    params?: Params<Name, 'predict'>,
    options?: { replace?: Replacements },
  ): Promise<Result<Name, 'predict'>>;
  /** Loads a model that one of the test's runs has published. */
  loadModel<Name extends string>(pipeline: Name, options?: Omit<LoadOptions, 'folder'>): Promise<Model<Name>>;
  /** Writes a run's history to a file, unless that exists. Commit the file, and delete it to record a new one. */
  record(run: { runId: string }, file: string | URL): Promise<void>;
  /** Rejects unless today's workflow can take over a run with that history, as a worker must after a deployment. */
  replay(file: string | URL): Promise<void>;
  /** Stops the server, and deletes the store and the runs' files. */
  close(): Promise<void>;
}

/**
 * Opens the project in `folder`, by default the working folder, for a test file. It never touches the project's own store
 * or cluster, and it retries a failed step at once.
 *
 * ```ts
 * const project = await testProject();
 * afterAll(() => project.close());
 *
 * test('beats the baseline', async () => {
 *   const { published } = await project.run('houses', {}, { replace: { report: () => {} } });
 *   expect(published?.promoted).toBe(true);
 * });
 * ```
 */
export async function testProject({ folder = '.' }: { folder?: string } = {}): Promise<TestProject> {
  const configured = await loadSettings(resolve(folder));
  const home = await mkdtemp(join(tmpdir(), 'headrace-test-'));
  const retries = { ...configured.retries, firstDelaySeconds: 0.01, maxDelaySeconds: 0.01 };
  const overrides = { home, store: join(home, 'store'), retries };
  const settings = { ...configured, ...overrides };
  const artifacts = new Artifacts(await openStore(settings.store));

  let starting: Promise<TestServer> | undefined;
  const server = (): Promise<TestServer> => {
    starting ??= import('./server.ts').then(({ startTestServer }) => startTestServer(settings, overrides));
    return starting;
  };
  const runner =
    (kind: RunKind) =>
    async (pipeline: string, params?: unknown, { replace = {} }: { replace?: Replacements } = {}): Promise<RunResult> =>
      (await server()).run({ pipeline, kind, params, replace });

  return {
    artifacts,
    file: async (name, content) => ({ ...(await artifacts.saveBytes(content)), name }),
    async runStep(step, input) {
      const handed: Handed = {};
      const output = await stepCaller(artifacts, settings).call(step, carried(input, 'input'), handed);
      const { warnings = [], reading, rows = sumRows([]), details = {} } = handed;
      const files: Record<string, string> = {};
      for (const [role, file] of Object.entries(handed.files ?? {}))
        files[role] = String(await artifacts.loadBytes(file));
      return {
        output: carried(output, 'output'),
        warnings: [...warnings, ...(reading?.warnings ?? [])],
        rows,
        files,
        details,
      };
    },
    run: runner('run') as TestProject['run'],
    predict: runner('predict') as TestProject['predict'],
    loadModel: async (pipeline, options = {}) =>
      (await import('../client/model.ts')).load(pipeline, options, settings) as never,
    record: async ({ runId }, file) =>
      (await import('./histories.ts')).recordHistory((await server()).client, { runId, file, artifacts }),
    replay: async (file) =>
      (await import('./histories.ts')).replayHistory(file, { folder: settings.folder, overrides }),
    async close() {
      await (await starting?.catch(() => undefined))?.stop();
      await rm(home, { recursive: true, force: true });
    },
  };
}

function carried<T>(value: T, root: string): T {
  return value === undefined ? value : decode(JSON.parse(JSON.stringify(encode(value, { root }))));
}
