import { Graph, layout } from '@dagrejs/dagre';
import { type Html, html } from '../../report/html.ts';

export interface GraphNode {
  name: string;
  /** A class of the style, and what the node says of itself. */
  state: string;
  stateText: string;
  /** Below the name. */
  detail: string;
  /** Whether it stands for several items, and is drawn as a stack. */
  isFolded: boolean;
  href: string;
}

/** The ends are indexes of nodes. */
export interface GraphEdge {
  from: number;
  to: number;
  isData: boolean;
}

interface Point {
  x: number;
  y: number;
}

const [HEIGHT, PADDING, NARROWEST] = [46, 10, 124];
/** About, for the name and for the smaller text. */
const CHARACTER_WIDTH = { name: 8.6, small: 6.4 };
const MOST_NAME_CHARACTERS = 24;
/** A wider graph shrinks to this share of its size, and then scrolls. */
const SMALLEST_SCALE = 0.7;

/** A run's stages from top to bottom, each a link. */
export function drawGraph(nodes: GraphNode[], edges: GraphEdge[]): Html {
  const graph = new Graph();
  graph.setGraph({ rankdir: 'TB', nodesep: 18, ranksep: 32, marginx: 8, marginy: 8 });
  for (const [index, node] of nodes.entries()) graph.setNode(String(index), { width: widthOf(node), height: HEIGHT });
  for (const { from, to } of edges) graph.setEdge(String(from), String(to), {});
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();

  const lines = edges.map(({ from, to, isData }) => {
    const { points } = graph.edge(String(from), String(to));
    const ends = `${nodes[from].name} → ${nodes[to].name}`;
    return html`<path class="${isData ? 'data' : 'order'}" d="${curveThrough(points)}" marker-end="url(#arrow)"><title>${ends}</title></path>`;
  });
  const boxes = nodes.map((node, index) => drawNode(node, graph.node(String(index)), index));
  return html`<div class="graph" id="graph"><svg viewBox="0 0 ${width} ${height}" width="${width}" style="max-width: max(100%, ${Math.round(SMALLEST_SCALE * width)}px)" role="group" aria-label="The run's stages">
<defs><marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker></defs>
<g id="edges" aria-hidden="true">${lines}</g>${boxes}</svg></div>`;
}

function drawNode(node: GraphNode, centre: Point, index: number): Html {
  const { name, state, stateText, detail, isFolded, href } = node;
  const width = widthOf(node);
  const box = (shift: number): Html =>
    html`<rect x="${shift}" y="${shift}" width="${width}" height="${HEIGHT}" rx="8"/>`;
  return html`<a id="node-${index}" class="${state.replaceAll(' ', '-')}" href="${href}" aria-label="${name}: ${stateText}, ${detail}">
<g transform="translate(${centre.x - width / 2} ${centre.y - HEIGHT / 2})">${isFolded && box(5)}${box(0)}
<text x="${PADDING}" y="19">${shortened(name)}</text>
<text class="state" x="${width - PADDING}" y="19" text-anchor="end">${stateText}</text>
<text class="small" x="${PADDING}" y="36">${detail}</text></g></a>`;
}

function widthOf({ name, stateText, detail }: GraphNode): number {
  const first = CHARACTER_WIDTH.name * shortened(name).length + CHARACTER_WIDTH.small * (stateText.length + 2);
  return 2 * Math.ceil(Math.max(NARROWEST, 2 * PADDING + Math.max(first, CHARACTER_WIDTH.small * detail.length)) / 2);
}

const shortened = (name: string): string =>
  name.length > MOST_NAME_CHARACTERS ? `${name.slice(0, MOST_NAME_CHARACTERS - 1)}…` : name;

/** Each inner point is the control of a curve between the midpoints beside it. */
function curveThrough(points: Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const curves = points.slice(1, -1).map((point, index, inner) => {
    const next = points[index + 2];
    const end = index === inner.length - 1 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 };
    return `Q${at(point)} ${at(end)}`;
  });
  return `M${at(points[0])}${curves.join('') || `L${at(points[1])}`}`;
}
