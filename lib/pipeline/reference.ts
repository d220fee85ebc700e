import { type Field, fieldsOf, usageOf } from './fields.ts';
import type { Pipeline } from './pipeline.ts';

const INTRODUCTION = `# Flags

\`npm run docs\` writes this page from the pipelines' schemas. In a \`--params\` file or the Temporal UI, a flag is a JSON key:
\`--test-from\` is \`testFrom\`. A flag that takes files also takes folders, globs and \`https://\` or \`s3://\` addresses, and may
repeat. Other lists are joined by commas.
`;

/** The reference page, in Markdown. */
export function flagReference(pipelines: Pipeline[]): string {
  const row = (field: Field): string => {
    const cells = [
      `\`${usageOf(field)}\``,
      field.description,
      field.type === 'boolean' ? '' : String(field.default ?? ''),
    ];
    return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
  };
  const sections = pipelines.flatMap(({ name, params }) =>
    Object.entries(params).map(
      ([kind, schema]) =>
        `\n## ${kind} ${name}\n\n| Flag | Meaning | Default |\n|---|---|---|\n${fieldsOf(schema).map(row).join('')}`,
    ),
  );
  return INTRODUCTION + sections.join('');
}
