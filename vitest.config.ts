import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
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

export default defineConfig({
  plugins: [runTheBuild],
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/engines.js'],
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
    server: { deps: { external: [/\/dist\//] } },
    env: { AWS_EC2_METADATA_DISABLED: 'true', HEADRACE_OFFLINE: '1' },
  },
});
