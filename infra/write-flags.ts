import { pipelines } from '../activities/pipelines.ts';
import { flagReference } from '../lib/pipeline/reference.ts';

process.stdout.write(flagReference(pipelines));
