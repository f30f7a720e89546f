/** Draws all but the nodes. */
import type { Point } from '../../../engine/graph/layout.js';
import type { Rect } from '../document/layout.js';
import { AFTER } from '../document/model.js';
import { boundsOf, overlaps } from '../document/placement.js';
import { annotationKey } from '../state/open-graph.js';
import { brush, writer } from './brush.js';
import type { Renderer } from './litegraph.js';
import type { Socket } from './node-view.js';
import type { AnnotationView, Scene } from './scene.js';

type Context = CanvasRenderingContext2D;

export const FRAME_HEAD = 30;
const GRID = 32;
const NOTE = { inset: 12, line: 18 };

export function paintGround(context: Context, [left, top, width, height]: Rect, scale: number): void {
  context.fillStyle = brush.colour('canvas');
  context.fillRect(left - 2 / scale, top - 2 / scale, width + 4 / scale, height + 4 / scale);
  const pitch = GRID * 4 ** Math.max(0, Math.ceil(Math.log(0.5 / scale) / Math.log(4)));
  context.fillStyle = brush.colour('grid');
  for (let x = Math.ceil(left / pitch) * pitch; x < left + width; x += pitch)
    context.fillRect(x, top, 1 / scale, height);
  for (let y = Math.ceil(top / pitch) * pitch; y < top + height; y += pitch)
    context.fillRect(left, y, width, 1 / scale);
}

function wrapped(context: Context, text: string, width: number): string[] {
  return text.split('\n').flatMap((paragraph) => {
    const lines = [''];
    for (const word of paragraph.split(' ')) {
      const longer = `${lines.at(-1)} ${word}`.trimStart();
      if (lines.at(-1) && context.measureText(longer).width > width) lines.push(word);
      else lines[lines.length - 1] = longer;
    }
    return lines;
  });
}

function paintAnnotation(context: Context, { kind, text, box }: AnnotationView, isSelected: boolean): void {
  const [x, y, width, height] = box;
  context.beginPath();
  context.roundRect(x, y, width, height, 8);
  context.globalAlpha = kind === 'frames' ? 0.08 : 1;
  context.fillStyle = brush.colour(kind === 'frames' ? 'accent' : 'note');
  context.fill();
  context.globalAlpha = 1;
  context.moveTo(x + width - 12, y + height - 4);
  context.lineTo(x + width - 4, y + height - 12);
  [context.strokeStyle, context.lineWidth] = [
    brush.colour(isSelected ? 'accent' : 'border-strong'),
    isSelected ? 2 : 1,
  ];
  context.stroke();
  const inner = width - 2 * NOTE.inset;
  if (kind === 'frames') return writer(context, 15, '600')(text, x + NOTE.inset, y + 22, inner, 'muted');
  const write = writer(context, 13);
  const lines = wrapped(context, text.slice(0, 4000), inner);
  const count = Math.floor((height - NOTE.inset) / NOTE.line);
  lines.slice(0, count).forEach((line, row) => {
    write(
      row === count - 1 && lines.length > count ? `${line}…` : line,
      x + NOTE.inset,
      y + 5 + (row + 1) * NOTE.line,
      inner,
      'text',
    );
  });
}

function paintWire(context: Context, renderer: Renderer, course: Point[], { port, type }: Socket, width: number): void {
  renderer.connections_width = width;
  context.setLineDash(port === AFTER ? [6, 5] : []);
  for (let index = 1; index < course.length; index++)
    renderer.renderLink(context, course[index - 1], course[index], null, true, 0, brush.portColour(type));
  context.setLineDash([]);
  for (const point of course.slice(1, -1)) {
    context.beginPath();
    context.arc(...point, 5, 0, 2 * Math.PI);
    context.fill();
  }
}

export function paintUnderNodes(context: Context, renderer: Renderer, scene: Scene, area: Rect, scale: number): void {
  for (const annotation of scene.annotations)
    if (overlaps(annotation.box, area))
      paintAnnotation(context, annotation, scene.selection.has(annotationKey(annotation)));
  // A line of one device pixel takes a path of the rasteriser that is several times as fast.
  const plain = scale < 0.5 ? 0.99 / (scale * devicePixelRatio) : 2;
  for (const view of scene.wires) {
    if (view === scene.looseWire?.lifted) continue;
    const course = scene.courseOf(view);
    const [x, y, width, height] = boundsOf(course.map((point): Rect => [...point, 0, 0]));
    const swing = (width + height) / 4;
    if (!overlaps([x - swing, y - 5, width + 2 * swing, height + 10], area)) continue;
    const isChosen = scene.selection.has(view.from.node) || scene.selection.has(view.to.node);
    paintWire(context, renderer, course, view.from, view === scene.litWire ? 5 : isChosen ? 1.5 * plain : plain);
  }
}

export function paintOverNodes(context: Context, renderer: Renderer, scene: Scene, scale: number): void {
  if (scene.looseWire) {
    const { fixed, end } = scene.looseWire;
    paintWire(context, renderer, fixed.isInput ? [end, scene.placeOf(fixed)] : [scene.placeOf(fixed), end], fixed, 3);
  }
  if (!scene.box) return;
  context.fillStyle = context.strokeStyle = brush.colour('accent');
  context.lineWidth = 1 / scale;
  context.strokeRect(...scene.box);
  context.globalAlpha = 0.1;
  context.fillRect(...scene.box);
  context.globalAlpha = 1;
}
