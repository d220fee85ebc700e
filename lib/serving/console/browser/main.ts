// Keeps a console page up to date, without moving the reader's focus or closing what they have opened.
import { Idiomorph } from 'idiomorph';

const main = document.querySelector('main') as HTMLElement;
const offline = document.getElementById('offline') as HTMLElement;

const callbacks = {
  beforeAttributeUpdated: (name: string): boolean => name !== 'open' && name !== 'checked',
  beforeNodeMorphed: (node: Node): boolean => !(node instanceof Element && node.matches('.filters, [data-chart]')),
};

async function update(): Promise<void> {
  const response = await fetch(location.href, {
    headers: { accept: 'text/html' },
    signal: AbortSignal.timeout(15_000),
  });
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser()
    .parseFromString(await response.text(), 'text/html')
    .querySelector('main') as HTMLElement;
  Idiomorph.morph(main, fresh, { callbacks });
}

async function keepUpToDate(): Promise<void> {
  while (Number(main.dataset.refresh) > 0) {
    await new Promise((resolve) => setTimeout(resolve, 1000 * Number(main.dataset.refresh)));
    if (document.hidden) continue;
    offline.hidden = await update().then(
      () => true,
      () => false,
    );
  }
}

// A node of the graph leads to its stage, whose items it unfolds.
document.addEventListener('click', (event) => {
  const target = (event.target as Element).closest('.graph a')?.getAttribute('href');
  const stage = target && document.querySelector<HTMLDetailsElement>(target);
  if (!stage) return;
  event.preventDefault();
  stage.open = true;
  stage.querySelector('summary')?.focus();
  stage.scrollIntoView({ block: 'nearest' });
});

void keepUpToDate();
