// The cards that say what a run was given and what it saved. A run's report and a daily forecast's page share them.
import { describeParam } from '../runs/params.ts';
import { refsIn } from '../store/ref.ts';
import { counted, figure } from '../wording.ts';
import { type Html, html, section, table } from './html.ts';

/** A parameter that was in effect, by its flag. */
export interface Param {
  flag: string;
  value: unknown;
  isDefault?: boolean;
}

/** A file that lies beside the page. */
export interface SavedFile {
  name: string;
  size: number;
}

const MOST_LINKS_ON_TOP = 5;

/** Those that were changed come first. */
export function paramsSection(title: string, note: string, params: Param[]): Html | false {
  const rows = params
    .toSorted((a, b) => Number(a.isDefault ?? false) - Number(b.isDefault ?? false))
    .map(({ flag, value, isDefault }) => [flag, `${describeParam(value)}${isDefault ? ' (default)' : ''}`]);
  const digests = refsIn(params).length > 0 ? "A file's name is followed by the start of its SHA-256." : '';
  return (
    rows.length > 0 && section(title, `${note} ${digests}`.trim(), table({ header: ['parameter', 'value'], rows }))
  );
}

/** A line of links, for the top of the page, with the CSV files first. Files in folders are left to `filesSection`. */
export function fileLinks(files: SavedFile[]): Html | false {
  const isCsv = ({ name }: SavedFile): number => Number(name.endsWith('.csv'));
  const links = files
    .filter(({ name }) => partsOf(name).length === 1)
    .sort((a, b) => isCsv(b) - isCsv(a))
    .slice(0, MOST_LINKS_ON_TOP);
  const all = links.length < files.length && html`<a href="#files">${counted(files.length, 'file')} in all</a>`;
  return files.length > 0 && html`<p class="links">${links.map(linkTo)}${all}</p>`;
}

/** Lists the files, unless `fileLinks` has shown them all. */
export function filesSection(files: SavedFile[]): Html | false {
  if (files.length <= MOST_LINKS_ON_TOP && files.every(({ name }) => partsOf(name).length === 1)) return false;
  const rows = files.map((file) => [linkTo(file), describeSize(file.size)]);
  return html`<div id="files">${section('Files', 'They lie beside this page.', table({ header: ['file', 'size'], rows }))}</div>`;
}

function describeSize(bytes: number): string {
  return bytes < 1e6 ? `${figure(bytes / 1e3, 1)} kB` : `${figure(bytes / 1e6, 1)} MB`;
}

/** The folders and the name that the client saves a file under. */
function partsOf(name: string): string[] {
  return name.split(/[/\\]/).filter((part) => !['', '.', '..'].includes(part));
}

function linkTo({ name }: SavedFile): Html {
  // Half of a surrogate pair cannot be encoded, and is saved as U+FFFD.
  const parts = partsOf(String(Buffer.from(name)));
  return html`<a href="${parts.map(encodeURIComponent).join('/')}">${parts.join('/')}</a>`;
}
