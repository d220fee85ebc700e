// Does once, in the build, the work on the kit that every command would otherwise repeat.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { globSync } from 'tinyglobby';
import { writeOwnFilesIndex } from '../dist/lib/code/own-files.js';

const workflowsPath = resolve('dist/workers/sandbox.js');
const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('ERROR') });
writeFileSync('dist/workers/sandbox.bundle.js', code);

const roots = ['public/*.js', 'activities/*/steps.js', 'lib/steps/{shared,model-steps}.js'];
await writeOwnFilesIndex(globSync(roots, { cwd: 'dist', absolute: true, ignore: 'public/browser.js' }));
