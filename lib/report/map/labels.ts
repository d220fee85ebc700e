// Places a map's labels so that none covers another. Text keeps its size while the map shrinks, so each label is given
// the least width of the map at which it has room, and the style sheet hides it below that.
import { type Html, html } from '../html.ts';
import { MAP_WIDTHS } from '../style.ts';
import { type Spot, type View, WIDTH } from './view.ts';

type Side = keyof typeof SIDES;

export interface Label {
  text: string;
  spot: Spot;
  /** The sides of the spot that it may stand on, the best first. */
  sides: Side[];
  /** A degree is fainter than the others. A name has a dot, which says what it names. */
  kind: 'scale' | 'degree' | 'name';
}

/** In pixels. */
interface Rectangle {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** From the spot to the text's anchor on its baseline, in pixels. */
const SIDES = {
  right: { anchor: 'start', dx: 8, dy: 4 },
  left: { anchor: 'end', dx: -8, dy: 4 },
  above: { anchor: 'middle', dx: 0, dy: -9 },
  below: { anchor: 'middle', dx: 0, dy: 18 },
  aboveRight: { anchor: 'start', dx: 3, dy: -5 },
  belowRight: { anchor: 'start', dx: 3, dy: 12 },
};
const SHARE_BEFORE_ANCHOR: Record<string, number> = { start: 0, middle: 0.5, end: 1 };
const MOST_LETTERS = 24;
/** A map has a name for so many pixels of its width, which leaves most of it in sight. */
const PIXELS_A_NAME = 55;

/** Earlier labels have the first claim to room. None covers a spot in `keepClear`, unless it names that spot. */
export function drawLabels(labels: Label[], keepClear: Spot[], view: View): Html[] {
  const placed = new Map<Label, Side>();
  const drawn: Html[] = [];
  for (const width of MAP_WIDTHS) {
    const scale = width / WIDTH;
    const clear = keepClear.map((spot) => around(spot, scale, 7));
    const taken = [...placed].map(([label, side]) => roomFor(label, side, scale));
    const isFree = (room: Rectangle, own: Rectangle): boolean =>
      room.left >= -1 &&
      room.top >= -1 &&
      room.right <= width &&
      room.bottom <= view.height * scale &&
      !taken.some((other) => overlap(room, other)) &&
      !clear.some((other) => overlap(room, other) && !overlap(own, other));
    let names = [...placed.keys()].filter(isName).length;
    for (const label of labels) {
      if (placed.has(label) || (isName(label) && names >= width / PIXELS_A_NAME)) continue;
      const side = label.sides.find((side) => isFree(roomFor(label, side, scale), around(label.spot, scale, 0)));
      if (!side) continue;
      placed.set(label, side);
      taken.push(roomFor(label, side, scale));
      drawn.push(draw(label, side, width, view));
      if (isName(label)) names++;
    }
  }
  return drawn;
}

const isName = ({ kind }: Label): boolean => kind === 'name';

const overlap = (a: Rectangle, b: Rectangle): boolean =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

function around({ x, y }: Spot, scale: number, reach: number): Rectangle {
  return { left: x * scale - reach, right: x * scale + reach, top: y * scale - reach, bottom: y * scale + reach };
}

/** It includes the spot. So on any wider map the label stays within the same share of the map, and is still clear. */
function roomFor(label: Label, side: Side, scale: number): Rectangle {
  const { anchor, dx, dy } = SIDES[side];
  const spot = around(label.spot, scale, isName(label) ? 4 : 0);
  const width = [...shortened(label.text)].reduce((sum, letter) => sum + pixelsOf(letter), 0);
  const left = label.spot.x * scale + dx - width * SHARE_BEFORE_ANCHOR[anchor];
  const baseline = label.spot.y * scale + dy;
  return {
    left: Math.min(spot.left, left - 2),
    right: Math.max(spot.right, left + width + 2),
    top: Math.min(spot.top, baseline - 12),
    bottom: Math.max(spot.bottom, baseline + 4),
  };
}

/** At 11 px in DejaVu Sans, which is the widest of the usual system fonts. */
function pixelsOf(letter: string): number {
  if (/[ .,'°/()fijlrtI-]/.test(letter)) return 4.6;
  if (/[mwMW]/.test(letter) || letter > '\u2000') return 11.5;
  return letter === letter.toLowerCase() ? 7 : 8.5;
}

function shortened(text: string): string {
  const letters = [...text];
  return letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join('')}…` : text;
}

function draw({ text, spot, kind }: Label, side: Side, leastWidth: number, view: View): Html {
  const { anchor, dx, dy } = SIDES[side];
  const { x, y } = view.percentages(spot);
  const dot = kind === 'name' && html`<circle cx="${x}" cy="${y}" r="2"/>`;
  return html`<g class="label ${kind} from-${leastWidth}">${dot}<text x="${x}" y="${y}" dx="${dx}" dy="${dy}" text-anchor="${anchor}">${shortened(text)}</text></g>`;
}
