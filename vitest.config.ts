import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { defineConfig, type Plugin } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const root = dirname(fileURLToPath(import.meta.url));
const SOURCE = /^(activities|cli|infra|lib|public|workers|workflows)[\\/]/;

/** Tests import the source and run its build, which is where the kernels, bundles and child processes are. */
const runTheBuild: Plugin = {
  name: 'run-the-build',
  enforce: 'pre',
  resolveId(specifier, importer) {
    const path = importer && specifier.startsWith('.') ? relative(root, resolve(dirname(importer), specifier)) : '';
    return SOURCE.test(path) ? join(root, 'dist', path.replace(/\.ts$/, '.js')) : undefined;
  },
};

/** On a clean clone Vitest takes small files for quick ones, and would end on one of these with a core idle. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const slow = ({ moduleId }: TestSpecification): number =>
      Number(/test\/((pipelines|cluster|daily|cli|own|serve|tensorflow)\/|air\/services)/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => slow(b) - slow(a));
  }
}

const ALL = 'test/**/*.test.ts';
/** A test file that imports one of these starts a server, a command, a browser or TensorFlow. */
const HEAVY = /from '.*(support\/(cli|cluster|serve|installed|browser|s3-server|project)|-server|testing|tensorflow)\b/;
/** These run whole pipelines, or take several seconds for other reasons. */
const SLOW = [
  'test/pipelines/**',
  'test/**/real-data.test.ts',
  'test/read/published-files.test.ts',
  'test/{ml/table-template,read/dialects,series/clean,vectors/index}.test.ts',
  'test/{taxi/{clean,features},temperature/providers}.test.ts',
];

const quickFiles = (): string[] =>
  globSync(ALL, { cwd: root, ignore: SLOW }).filter((file) => !HEAVY.test(readFileSync(join(root, file), 'utf8')));

export default defineConfig(({ mode }) => ({
  plugins: [runTheBuild],
  test: {
    ...(mode === 'quick' ? { include: quickFiles() } : { include: [ALL], globalSetup: ['test/support/engines.js'] }),
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    server: { deps: { external: [/\/dist\//] } },
    // Node reads any extra certificates at each start, which adds up over the thousands of processes that the tests start.
    env: { AWS_EC2_METADATA_DISABLED: 'true', HEADRACE_OFFLINE: '1', NODE_EXTRA_CA_CERTS: '' },
  },
}));
