// Makes the reference pages from the built declarations of the entry points. It needs TypeScript, and so a checkout.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SyntaxKind } from 'typescript/ast';
import { API, type Checker, SymbolFlags, type Symbol as TypeSymbol } from 'typescript/sync';
import { isOwn, OWN_FOLDER } from '../lib/code/files.ts';

interface Entry {
  name: string;
  /** The doc comment and the declaration. A function has one such pair for each overload. */
  forms: { comment: string; code: string }[];
  isType: boolean;
}

const DOC_COMMENT = /\/\*\*((?:(?!\*\/)[\s\S])*)\*\/\s*$/;
/** What the entry points pass on from other packages, which have their own docs. */
const FOREIGN = /node_modules\/((?:@[^/]+\/)?[^/]+)(?!.*node_modules)/;

/** The pages by file name, and the exports that have no doc comment. */
export function apiReference(): { pages: Record<string, string>; undocumented: string[] } {
  const { exports } = JSON.parse(readFileSync(join(OWN_FOLDER, '../package.json'), 'utf8'));
  const paths = Object.entries<{ types: string }>(exports).map(([key, { types }]) => ({
    specifier: `headrace${key.slice(1)}`,
    path: join(OWN_FOLDER, '..', types),
  }));
  const api = new API({ cwd: OWN_FOLDER });
  try {
    const program = api.createProgram(
      paths.map(({ path }) => path),
      { skipLibCheck: true },
    );
    const { checker } = program.getProject();
    const pages: Record<string, string> = {};
    const undocumented: string[] = [];
    for (const { specifier, path } of paths) {
      const module = checker.getSymbolAtLocation(program.getSourceFile(path) as never) as TypeSymbol;
      const entries = entriesOf(module, checker);
      pages[`${specifier.split('/').at(-1)}.md`] = pageOf(specifier, introductionOf(path), entries);
      for (const { name, forms } of entries) if (forms[0].comment === '') undocumented.push(`${specifier}: ${name}`);
    }
    return { pages, undocumented };
  } finally {
    api.close();
  }
}

/** A namespace, such as `param`, gives an entry for each of its members. */
function entriesOf(module: TypeSymbol, checker: Checker, prefix = ''): Entry[] {
  return checker.getExportsOfModule(module).flatMap((exported): Entry[] => {
    const name = prefix + exported.name;
    const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const nodes = symbol.declarations.flatMap((handle) => handle.resolve() ?? []);
    const isType = !(symbol.flags & SymbolFlags.Value);
    const { fileName } = nodes[0].getSourceFile();
    if (!isOwn(fileName))
      return [{ name, isType, forms: [{ comment: `From \`${FOREIGN.exec(fileName)?.[1]}\`.`, code: '' }] }];
    if (nodes[0].kind === SyntaxKind.SourceFile) return entriesOf(symbol, checker, `${name}.`);
    const forms = nodes.map((node) => {
      const statement = node.kind === SyntaxKind.VariableDeclaration ? node.parent.parent : node;
      const { text } = statement.getSourceFile();
      const start = statement.getStart();
      return {
        comment: markdownOf(DOC_COMMENT.exec(text.slice(statement.pos, start))?.[1] ?? ''),
        code: codeOf(text.slice(start, statement.end)),
      };
    });
    return [{ name, forms, isType }];
  });
}

/** An indented example becomes a fenced one. */
function markdownOf(comment: string): string {
  const text = comment.replace(/^ *\* ?/gm, '').trim();
  if (text.includes('```')) return text;
  return text
    .replace(
      /(?<=\n\n)(?: {4}.*(?:\n+(?= {4})|\n?))+/g,
      (example) => `\`\`\`ts\n${example.replace(/^ {4}/gm, '').trimEnd()}\n\`\`\`\n`,
    )
    .trim();
}

function codeOf(declaration: string): string {
  return declaration
    .replace(/^export (declare )?/, '')
    .replace(/^ *(\/\*\* @internal.*\n.*|(\/\*\*.*\*\/\n *)?(private |#private).*)\n/gm, '')
    .replace(/import\(["'][^"']+["']\)\./g, '')
    .replace(/^( {4})+/gm, (indent) => ' '.repeat(indent.length / 2));
}

/** An entry point's first line says what it holds. */
function introductionOf(declarations: string): string {
  const [first] = readFileSync(join(OWN_FOLDER, '../public', `${basename(declarations, '.d.ts')}.ts`), 'utf8').split(
    '\n',
  );
  const holds = /^\/\/ `[^`]+`: (.*)/.exec(first)?.[1] ?? '';
  return holds.charAt(0).toUpperCase() + holds.slice(1);
}

function pageOf(specifier: string, introduction: string, entries: Entry[]): string {
  const sorted = entries.toSorted((a, b) => a.name.localeCompare(b.name, 'en'));
  const part = (title: string, isType: boolean): string[] => {
    const sections = sorted
      .filter((entry) => entry.isType === isType)
      .flatMap(({ name, forms }) => [
        `### ${name}`,
        ...forms.flatMap(({ comment, code }) => [comment, code && `\`\`\`ts\n${code}\n\`\`\``]),
      ]);
    return sections.length > 0 ? [`## ${title}`, ...sections] : [];
  };
  const lead = `${introduction} \`npm run docs\` writes this page from the doc comments.`;
  return `${[`# ${specifier}`, lead, ...part('Functions and values', false), ...part('Types', true)].filter(Boolean).join('\n\n')}\n`;
}
