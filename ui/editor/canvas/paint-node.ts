import { ICONS } from '../controls/icon.js';
import { AFTER } from '../document/model.js';
import { isSubgraph } from '../document/nodes.js';
import { NODE } from '../document/shape.js';
import { formatTime } from '../graph/wording.js';
import { brush, writer } from './brush.js';
import type { NodeView, Socket } from './node-view.js';
import type { Scene } from './scene.js';

type Context = CanvasRenderingContext2D;

const RADIUS = 7;
const INSET = 11;
/** Under these scales the small text, and then the names, could not be read. */
const LEAST_SCALE = { details: 0.5, names: 0.22 };
const STATE_COLOURS = { stale: 'muted', running: 'accent', cached: 'success', failed: 'danger' };
const EYE = new Path2D(ICONS.eye);

export const switchOf = ({ model: { body } }: NodeView): string | undefined =>
  body.get('mute') === true ? 'muted' : body.get('bypass') === true ? 'bypassed' : undefined;

function statusOf(view: NodeView): string {
  const { state, progress, ms, backend } = view.mark;
  if (state === 'running') return progress === undefined ? 'running' : `${Math.round(100 * progress)}%`;
  return switchOf(view) ?? (state === 'cached' && ms !== undefined ? `${backend ? 'GPU ' : ''}${formatTime(ms)}` : '');
}

/** Only the name and the state, in letters that can be read from afar. */
function paintFromAfar(context: Context, view: NodeView): void {
  const { model, face, mark } = view;
  const [status, width] = [mark.problems.length > 0 ? 'problem' : statusOf(view), face.width - 2 * INSET];
  const colour = mark.problems.length > 0 ? 'danger' : STATE_COLOURS[mark.state ?? 'stale'];
  writer(context, 26, '600')(model.id, INSET, 29, width, 'text');
  if (status && !face.isCollapsed) writer(context, 24)(status, INSET, NODE.head + 32, width, colour);
}

function paintBody(context: Context, view: NodeView, scene: Scene, scale: number): void {
  const { width, height, isCollapsed } = view.face;
  const [isSelected, isWrong] = [scene.selection.has(view.model.id), view.mark.problems.length > 0];
  const type = (view.sockets.find((each) => !each.isInput && each.port !== AFTER) ?? view.sockets[0]).type;
  const outline = (corners: number | number[], down: number): void => {
    context.beginPath();
    if (scale < LEAST_SCALE.details) context.rect(0, 0, width, down);
    else context.roundRect(0, 0, width, down, corners);
  };
  const alpha = context.globalAlpha;
  outline(RADIUS, height);
  context.fillStyle = brush.colour('node');
  context.fill();
  outline(isCollapsed ? RADIUS : [RADIUS, RADIUS, 0, 0], NODE.head);
  context.fillStyle = brush.portColour(type);
  context.globalAlpha = alpha * (scale < LEAST_SCALE.names ? 0.6 : 0.17);
  context.fill();
  context.globalAlpha = alpha;
  outline(RADIUS, height);
  const isRunning = view.mark.state === 'running';
  context.strokeStyle = brush.colour(isSelected || isRunning ? 'accent' : isWrong ? 'danger' : 'border-strong');
  context.lineWidth = isSelected ? Math.max(2, 1.5 / scale) : isWrong || isRunning ? Math.max(1.5, 1 / scale) : 1;
  if (!view.model.signature || switchOf(view)) context.setLineDash([5, 4]);
  context.stroke();
  context.setLineDash([]);
  if (!isRunning) return;
  context.fillStyle = brush.colour('accent');
  context.fillRect(1, NODE.head - 3, (width - 2) * (view.mark.progress ?? 0), 3);
}

function paintSocket(context: Context, socket: Socket, view: NodeView): void {
  const [x, y] = socket.pos;
  const isWrong = socket.isInput && view.mark.wrongPorts.includes(socket.port);
  const colour = brush.portColour(socket.type);
  context.beginPath();
  if (socket.port === AFTER) context.rect(x - 3.5, y - 3.5, 7, 7);
  else context.arc(x, y, socket.isOptional && !socket.isWired ? 3.5 : 4.5, 0, 2 * Math.PI);
  context.fillStyle = socket.isWired ? colour : brush.colour('node');
  context.strokeStyle = isWrong && socket.isWired ? brush.colour('danger') : colour;
  context.lineWidth = 1.8;
  context.fill();
  context.stroke();
  if (!socket.isExported) return;
  context.beginPath();
  context.arc(x, y, 8, 0, 2 * Math.PI);
  context.lineWidth = 1.2;
  context.stroke();
}

function paintHead(context: Context, view: NodeView, scene: Scene): void {
  const { model, mark, face } = view;
  const state = mark.problems.length > 0 ? 'failed' : mark.state;
  const isPreviewed = scene.preview?.node === model.id;
  writer(context, 13, '600')(model.id, INSET, 17, face.width - (isPreviewed ? 58 : 38), 'text');
  const status = statusOf(view);
  const room = mark.backend ? 80 : 56;
  const write = writer(context, 11);
  const type = model.isInput ? 'input' : isSubgraph(model.type) ? `▸ ${model.type}` : model.type;
  write(type, INSET, 32, face.width - 2 * INSET - (status ? room - 4 : 0), 'muted');
  if (status) write(status, face.width - INSET, 32, room, 'muted', 'right');
  if (state) {
    context.beginPath();
    context.arc(face.width - 15, 13, 3.5, 0, 2 * Math.PI);
    context.fillStyle = context.strokeStyle = brush.colour(STATE_COLOURS[state]);
    context.lineWidth = 1.3;
    if (state !== 'stale') context.fill();
    context.stroke();
  }
  if (!isPreviewed) return;
  context.translate(face.width - 41, 5);
  [context.strokeStyle, context.lineWidth] = [brush.colour('accent'), 1.3];
  context.stroke(EYE);
  context.translate(41 - face.width, -5);
}

function paintDetails(context: Context, view: NodeView, alphaOf: (socket: Socket) => number): void {
  const { face, mark, sockets } = view;
  const [inner, alpha] = [face.width - 2 * INSET, context.globalAlpha];
  let write = writer(context, 12);
  for (const socket of sockets.filter(({ port }) => port !== AFTER)) {
    const isAlone = !sockets.some((other) => other !== socket && other.pos[1] === socket.pos[1]);
    const isWrong = socket.isInput && mark.wrongPorts.includes(socket.port);
    const [x, align] = socket.isInput ? [INSET, 'left' as const] : [face.width - INSET - 1, 'right' as const];
    context.globalAlpha = alphaOf(socket);
    write(socket.port, x, socket.pos[1] + 4, isAlone ? inner : inner / 2 - 3, isWrong ? 'danger' : 'text', align);
  }
  context.globalAlpha = alpha;
  write = writer(context, 11);
  let y = NODE.head + NODE.padding + Math.max(face.inputs.length, face.outputs.length) * NODE.portRow + 12;
  for (const [name, value] of face.params) {
    const taken = Math.min(name.length * 6 + 8, inner / 2);
    write(name, INSET, y, value ? taken : inner, 'muted');
    write(value, face.width - INSET, y, inner - taken, 'text', 'right');
    y += NODE.textRow;
  }
  if (face.note) writer(context, 11, 'italic')(face.note, INSET, y, inner, 'warning');
  context.fillStyle = brush.colour('border');
  context.fillRect(1, face.height - NODE.foot, face.width - 2, 1);
  const [problem] = mark.problems;
  const summary = mark.summary?.replace(/\b([TCZYX]) (\d+)( ×)?/g, '$1$2');
  writer(context, 10)(problem ?? summary ?? '', INSET - 3, face.height - 7, inner + 6, problem ? 'danger' : 'muted');
}

/** Draws a node with its corner at the origin, in as much detail as can be seen at the scale. */
export function paintNode(context: Context, view: NodeView, scene: Scene, scale: number): void {
  const alpha = (context.globalAlpha = switchOf(view) ? 0.55 : 1);
  const { looseWire } = scene;
  const alphaOf = (socket: Socket): number =>
    !looseWire || looseWire.fitting.has(socket) || looseWire.fixed === socket ? alpha : 0.2;
  paintBody(context, view, scene, scale);
  if (scale >= LEAST_SCALE.details) {
    paintHead(context, view, scene);
    if (!view.face.isCollapsed) paintDetails(context, view, alphaOf);
  } else if (scale >= LEAST_SCALE.names) {
    paintFromAfar(context, view);
  }
  if (scale < LEAST_SCALE.details && !looseWire) return;
  // Those of a collapsed node lie on one another, and a wired one should be on top.
  for (const socket of view.sockets
    .filter((each) => scene.shows(each))
    .sort((a, b) => Number(a.isWired) - Number(b.isWired))) {
    context.globalAlpha = alphaOf(socket);
    paintSocket(context, socket, view);
  }
}
