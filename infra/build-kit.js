// Does once, in the build, the work on the kit that every command would otherwise repeat.
import { globSync } from 'tinyglobby';
import { writeOwnFilesIndex } from '../dist/lib/code/own-files.js';
import { writeWorkflowBundle } from './build-workflows.js';

await writeWorkflowBundle('dist/workers/sandbox.js', 'dist/workers/sandbox.bundle.js');

const roots = ['public/*.js', 'activities/*/steps.js', 'lib/steps/{shared,model-steps}.js'];
await writeOwnFilesIndex(globSync(roots, { cwd: 'dist', absolute: true, ignore: 'public/browser.js' }));
