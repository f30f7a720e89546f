import type { PortType } from '../../engine/data/values.js';
import { fitted, FONTS, label, widthOf } from '../../engine/figure/lettering.js';
import { element, rounded } from '../../engine/figure/svg.js';
import type { GraphNode } from '../../engine/graph/graph.js';
import { arrange, type Box, type Link, type Point } from '../../engine/graph/layout.js';
import { escapeXml } from '../../engine/text/xml.js';
import { type Content, counted, Markup, markup } from './html.js';

const MOST_BOXES = 150;
const [HEIGHT, LEAST_WIDTH, MOST_WIDTH, PADDING, MARGIN] = [44, 84, 240, 11, 6];
const [ID_SIZE, TYPE_SIZE] = [13.5, 11.5];
/** The width of the page's column. A drawing shrinks to fit it only so far, and then scrolls. */
const [PAGE_WIDTH, LEAST_SCALE] = [1060, 0.75];

type Kind = 'image' | 'table' | 'number' | 'figure' | 'after';
const kindOf = (type: PortType | undefined): Kind =>
  type === 'mask' || type === 'labels' ? 'image' : (type ?? 'after');

interface Shown extends Box {
  readonly caption: string;
  readonly hasFailed: boolean;
}

interface Wire {
  readonly link: Link;
  readonly kind: Kind;
}

/** `boxOf` says in which box a node is drawn. */
function boxesOf(nodes: readonly GraphNode[], failed: ReadonlySet<unknown>, boxOf: (id: string) => string) {
  const members = new Map<string, GraphNode[]>(nodes.map(({ id }) => [boxOf(id), []]));
  for (const node of nodes) members.get(boxOf(node.id))?.push(node);
  return new Map(
    [...members].map(([id, held]): [string, Shown] => {
      const caption = held[0].id === id ? held[0].type.type : `subgraph of ${counted(held.length, 'node')}`;
      const wanted = Math.max(1.08 * widthOf(id, ID_SIZE), widthOf(caption, TYPE_SIZE)) + 2 * PADDING;
      const width = Math.ceil(Math.min(Math.max(wanted, LEAST_WIDTH), MOST_WIDTH));
      return [id, { width, height: HEIGHT, caption, hasFailed: held.some((node) => failed.has(node.id)) }];
    }),
  );
}

function wiresOf(nodes: readonly GraphNode[], boxOf: (id: string) => string): Wire[] {
  const types = new Map(nodes.map(({ id, type }) => [id, type]));
  const all = nodes.flatMap(({ id, wires, after }) =>
    [...after.map((node) => ({ node, port: '' })), ...[...wires.values()].flat()].map(({ node, port }): Wire => ({
      link: [boxOf(node), boxOf(id)],
      kind: kindOf(types.get(node)?.outputs.get(port)?.type),
    })),
  );
  return [...new Map(all.map((wire) => [wire.link.join('\n'), wire])).values()].filter(({ link: [a, b] }) => a !== b);
}

function boxMarkup(id: string, { width, height, caption, hasFailed }: Shown, [x, y]: Point): string {
  const [room, anchor] = [width - 2 * PADDING + 1, 'middle' as const];
  const parts = [
    element('title', {}, escapeXml(`${id}: ${caption}${hasFailed ? ' (failed)' : ''}`)),
    element('rect', { x, y, width, height, rx: 7 }),
    label(fitted(id, room / 1.08, ID_SIZE), x + width / 2, y + 15, { size: ID_SIZE, anchor, more: { class: 'id' } }),
    label(fitted(caption, room, TYPE_SIZE), x + width / 2, y + 31, { size: TYPE_SIZE, anchor }),
  ];
  return element('g', { class: hasFailed ? 'node failed' : 'node' }, parts.join(''));
}

/** Draws left to right; or downwards, by laying out the mirror image. */
function drawing(boxes: ReadonlyMap<string, Shown>, wires: readonly Wire[], isDownwards: boolean) {
  const turned = ([along, across]: Point): Point => (isDownwards ? [across, along] : [along, across]);
  const laid = new Map(
    [...boxes].map(([id, box]) => [id, isDownwards ? { width: box.height, height: box.width } : box]),
  );
  const links = wires.map(({ link }) => link);
  const arrangement = arrange(laid, links, isDownwards ? 30 : 40);
  const edgeOf = (id: string, side: 0 | 1): Point => {
    const [[along, across], { width, height }] = [arrangement.corners.get(id) as Point, laid.get(id) as Box];
    return [along + side * width, across + height / 2];
  };
  const at = (...points: Point[]): string => points.flatMap((point) => turned(point).map(rounded)).join(' ');
  const routes = links.map((link) => [edgeOf(link[0], 1), ...arrangement.bends(link), edgeOf(link[1], 0)]);
  const lines = routes.map((route, index) => {
    const [x, y] = route.at(-1) as Point;
    const points = route.with(-1, [x - 6, y]);
    const curves = points.slice(1).map((to, step) => {
      const middle = (points[step][0] + to[0]) / 2;
      return `C${at([middle, points[step][1]], [middle, to[1]], to)}`;
    });
    const head = element('polygon', { points: at([x, y], [x - 7, y - 4], [x - 7, y + 4]) });
    const line = element('path', { d: `M${at(points[0])}${curves.join('')}` });
    return element('g', { class: `wire ${wires[index].kind}` }, line + head);
  });
  const cornerOf = (id: string): Point => turned(arrangement.corners.get(id) as Point);
  const farthest = [...boxes]
    .map(([id, { width, height }]) => [cornerOf(id)[0] + width, cornerOf(id)[1] + height])
    .concat(routes.flat().map(turned));
  const [width, height] = [0, 1].map((axis) => farthest.reduce((most, point) => Math.max(most, point[axis]), 0));
  const body = lines.join('') + [...boxes].map(([id, box]) => boxMarkup(id, box, cornerOf(id))).join('');
  return { width: width + 2 * MARGIN, height: height + 2 * MARGIN, body };
}

/** The graph as boxes and wires. A large one has each subgraph in one box. */
export function diagramOf(nodes: readonly GraphNode[], failed: ReadonlySet<unknown>): Content {
  const boxOf = (id: string): string => (nodes.length > MOST_BOXES ? id.split('/')[0] : id);
  const boxes = boxesOf(nodes, failed, boxOf);
  if (boxes.size === 0) return markup`<p class="aside">The graph has no nodes.</p>`;
  if (boxes.size > MOST_BOXES)
    return markup`<p class="aside">${counted(nodes.length, 'node')} are too many to draw.</p>`;
  const wires = wiresOf(nodes, boxOf);
  const across = drawing(boxes, wires, false);
  const down = across.width * LEAST_SCALE > PAGE_WIDTH ? drawing(boxes, wires, true) : across;
  const { width, height, body } = down.width < across.width ? down : across;
  const attributes = {
    viewBox: `${-MARGIN} ${-MARGIN} ${rounded(width)} ${rounded(height)}`,
    style: `max-width:${Math.ceil(width)}px;min-width:${Math.floor(width * LEAST_SCALE)}px`,
    role: 'img',
    'aria-label': 'The nodes of the graph, and the wires between them',
    'font-family': FONTS,
  };
  const kinds = [...new Set(wires.map(({ kind }) => kind))];
  return markup`<div class="diagram"><div class="scroll">${new Markup(element('svg', attributes, body))}</div>
<p class="legend">${kinds.map((kind) => markup`<span class="${kind}"><i></i>${kind}</span>`)}</p></div>`;
}
