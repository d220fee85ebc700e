// Writes a template into the working folder, with whatever a project needs for it and lacks. It overwrites nothing.
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../lib/errors.ts';
import { isObject, parseJson } from '../../lib/read/json.ts';

const PACKAGE = new URL('../../../', import.meta.url);
const TEMPLATES = new URL('templates/', PACKAGE);

/** By their names in a project. npm leaves a `.gitignore` out of a package, and editors would obey a `tsconfig.json`. */
const PROJECT_FILES = {
  'tsconfig.json': 'tsconfig.json.txt',
  '.gitignore': 'gitignore.txt',
  'temporal.config.ts': 'temporal.config.ts',
};
const TOOLS = ['@types/node', 'typescript', 'vitest'];
/** They give `tf` its types. TensorFlow itself is set up on first need. */
const TENSORFLOW_TYPES = ['@tensorflow/tfjs-core', '@tensorflow/tfjs-layers'];

type Manifest = Partial<Record<'dependencies' | 'devDependencies' | 'scripts', Record<string, string>>>;

export interface Scaffolded {
  folder: string;
  /** The project's files that were missing. */
  written: string[];
  /** The packages that `package.json` lacked. */
  packages: string[];
  advice: string[];
}

export async function scaffold(name: string, template: string): Promise<Scaffolded> {
  const folder = join('pipelines', name);
  if (existsSync(folder)) throw new InputError(`${folder} exists already.`);
  const written = existsSync('package.json') ? [] : ['package.json'];
  // First, so that a broken package.json stops the command before it has written anything.
  const packages = await addPackages([...TOOLS, ...(template === 'network' ? TENSORFLOW_TYPES : [])]);

  await mkdir(folder, { recursive: true });
  const source = new URL(`${template}/`, TEMPLATES);
  for (const file of await readdir(source))
    await writeFile(join(folder, file), renamed(await readFile(new URL(file, source), 'utf8'), template, name));

  for (const [file, original] of Object.entries(PROJECT_FILES)) {
    if (existsSync(file)) continue;
    await writeFile(file, await readFile(new URL(`project/${original}`, TEMPLATES)), { flag: 'wx' });
    written.push(file);
  }
  return { folder, written, packages, advice: await adviceOnOwnFiles() };
}

/** A template calls its pipeline `example-TEMPLATE`. As a key, a name needs its quotes only if it has a hyphen. */
function renamed(text: string, template: string, name: string): string {
  const key = name.includes('-') ? `'${name}':` : `${name}:`;
  return text.replace(new RegExp(`'example-${template}':|example-${template}`, 'g'), (found) =>
    found.endsWith(':') ? key : name,
  );
}

/** Each gets the range that Headrace itself is tested with. */
async function addPackages(wanted: string[]): Promise<string[]> {
  const text = existsSync('package.json')
    ? await readFile('package.json', 'utf8')
    : '{ "private": true, "type": "module" }\n';
  const parsed = parseJson(text.replace(/^\uFEFF/, ''), 'package.json');
  if (!isObject(parsed)) throw new InputError('it must hold one JSON object.', { file: 'package.json' });
  const manifest = parsed as Manifest;
  const listed = { ...manifest.dependencies, ...manifest.devDependencies };
  const lacking = wanted.filter((name) => !(name in listed));
  if (lacking.length === 0) return [];

  const own: Required<Manifest> = JSON.parse(await readFile(new URL('package.json', PACKAGE), 'utf8'));
  const added = lacking.map((name) => [name, own.devDependencies[name]]);
  const sorted = [...Object.entries(manifest.devDependencies ?? {}), ...added].sort(([a], [b]) => (a < b ? -1 : 1));
  if (!manifest.scripts?.test) manifest.scripts = { ...manifest.scripts, test: 'vitest run' };
  manifest.devDependencies = Object.fromEntries(sorted);
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? 2;
  await writeFile(
    'package.json',
    `${JSON.stringify(manifest, undefined, indent)}\n`.replaceAll('\n', text.includes('\r\n') ? '\r\n' : '\n'),
  );
  return lacking;
}

/** What the project's own files lack, since they are not changed. */
async function adviceOnOwnFiles(): Promise<string[]> {
  const advice: string[] = [];
  if (!(await readFile('.gitignore', 'utf8')).includes('.headrace'))
    advice.push("Add .headrace/ and out/ to .gitignore: they hold the store and the runs' files.");
  if (
    !/allowImportingTsExtensions|rewriteRelativeImportExtensions|"extends"/.test(
      await readFile('tsconfig.json', 'utf8'),
    )
  )
    advice.push('Set rewriteRelativeImportExtensions in tsconfig.json: the pipeline imports its files as .ts.');
  return advice;
}
