// Writes the pages of docs/ that come from the code.
import { mkdirSync, writeFileSync } from 'node:fs';
import { pipelines } from '../activities/pipelines.ts';
import { flagReference } from '../lib/pipeline/reference.ts';
import { apiReference } from './api-reference.ts';

writeFileSync('docs/flags.md', flagReference(pipelines));
mkdirSync('docs/reference', { recursive: true });
const { pages, undocumented } = apiReference();
for (const [name, page] of Object.entries(pages)) writeFileSync(`docs/reference/${name}`, page);
if (undocumented.length > 0) process.stderr.write(`These exports have no doc comment:\n${undocumented.join('\n')}\n`);
