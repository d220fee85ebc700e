import type { TextTable } from '../wording.ts';

/** Markup that is safe to put in a page as it is. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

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

/** A card of the report, with a heading, a note that may be empty, and any tables and charts. */
export function section(title: string, note: string, ...content: Content[]): Html {
  return html`<section><h2>${title}</h2>${note !== '' && html`<p class="note">${note}</p>`}${content}</section>`;
}

/** A table of text. Columns of figures are aligned to the right. */
export function table({ header, rows }: TextTable): Html {
  const kinds = header.map((_, column) =>
    rows.every((row) => /^([-+±]?[\d,.]+( ?[s%])?|–)?$/.test(row[column])) ? 'n' : 't',
  );
  const body = rows.map((row) => html`<tr>${row.map((cell, i) => html`<td class="${kinds[i]}">${cell}</td>`)}</tr>`);
  const head = header.map((cell, i) => html`<th class="${kinds[i]}">${cell}</th>`);
  return html`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** Large figures, each above its label. */
export function tiles(figures: [label: string, value: string][]): Html {
  return html`<dl class="tiles">${figures.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

/** An empty box that the report's script draws a chart into. */
export function chart(id: string): Html {
  return html`<div id="${id}" class="chart"></div>`;
}
