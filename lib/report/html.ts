import { count } from '../wording.ts';

/** Markup that is safe to put in a page as it is. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

/** A table of more than `most` rows shows the `first` ones until it is opened. */
const FOLD = { most: 25, first: 12 };
/** A cell may wrap if it has a space and is longer than a date, or if it is one very long word. */
const WRAPPABLE = /^(?=.{11}).* |.{17}/s;

type Content = Html | string | number | false | undefined | Content[];

/** A template that escapes everything put into it, except what is already `Html`. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, index) => part + render(values[index])).join(''));
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** What stands in for a chart that has no values. */
export const NOTHING_TO_DRAW = html`<p class="note">There are no values to draw.</p>`;

/** A card of the report, with a heading, a note that may be empty, and any tables and charts. With neither, it is left out. */
export function section(title: string, note: string, ...content: Content[]): Html {
  const body = html`${note !== '' && html`<p class="note">${note}</p>`}${content}`;
  return body.markup === '' ? body : html`<section><h2>${title}</h2>${body}</section>`;
}

/**
 * A table of text, or of `html` such as links. Columns of figures are aligned to the right, and long text wraps. A table
 * of more than 25 rows shows its first 12 until the reader opens it, or prints it.
 */
export function table({ header, rows }: { header: string[]; rows: (string | Html)[][] }): Html {
  const isFigure = (cell: string | Html): boolean =>
    !(cell instanceof Html) && /^([-+±]?[\d,.]+( ?[s%]| [kM]B)?|–)?$/.test(cell);
  const kinds = header.map((_, column) => (rows.every((row) => isFigure(row[column])) ? 'n' : 't'));
  const cellOf = (cell: string | Html, column: number): Html => {
    const text = cell instanceof Html ? cell.markup.replace(/<[^>]*>/g, '') : String(cell);
    const wraps = kinds[column] === 't' && WRAPPABLE.test(text);
    return html`<td class="${kinds[column]}${wraps && ' long'}">${cell}</td>`;
  };
  const body = rows.map((row) => html`<tr>${row.map(cellOf)}</tr>`);
  const head = header.map((cell, column) => html`<th class="${kinds[column]}">${cell}</th>`);
  const folded = rows.length > FOLD.most ? body.splice(FOLD.first) : [];
  const rest = folded.length > 0 && html`<tbody class="rest">${folded}</tbody>`;
  const whole = html`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody>${rest}</table></div>`;
  // The rows stay in one table, so that their columns line up. The style sheet hides the rest while this is shut.
  const summary = html`<span class="more">Show ${count(folded.length)} more rows</span><span class="fewer">Show fewer rows</span>`;
  return rest ? html`<div class="folded">${whole}<details><summary>${summary}</summary></details></div>` : whole;
}

/** Large figures, each above its label. */
export function tiles(figures: [label: string, value: string][]): Html {
  return html`<dl class="tiles">${figures.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

/** An empty box that the report's script draws a chart into. */
export function chart(id: string): Html {
  return html`<div id="${id}" class="chart"></div>`;
}
