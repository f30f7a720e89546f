import { tableOfRows } from '../../engine/data/table.js';
import { Random } from '../../engine/math/random.js';
import type { Field, Specimen, View } from './specimen.js';

/** There is one cell in each square of this edge, in µm. Its light reaches less than that from the square. */
const PITCH = 26;
const NUCLEUS_DEPTH = 4;
const SPOT = { sigma: 0.7, depth: 1.2 };
/** Photons. */
const BACKGROUND = [120, 150];

/** An ellipsoid with two axes in the plane. */
interface Body {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly long: number;
  readonly short: number;
  readonly depth: number;
  readonly angle: number;
}

interface Cell {
  readonly column: number;
  readonly row: number;
  readonly nucleus: Body;
  readonly brightness: number;
  /** With their brightness in each channel: some shine in both, some in one. */
  readonly spots: readonly { body: Body; light: readonly number[] }[];
}

function cellAt(seed: number, row: number, column: number): Cell {
  const random = new Random(seed, row, column);
  const [x, y] = [column, row].map((index) => (index + random.between(0.25, 0.75)) * PITCH);
  const [long, angle] = [random.between(5, 6.5), random.between(0, Math.PI)];
  const nucleus = {
    x,
    y,
    z: random.between(-1, 1),
    long,
    short: long * random.between(0.7, 0.95),
    depth: NUCLEUS_DEPTH,
    angle,
  };
  const spotAt = (distance: number, shinesIn: number[]): Cell['spots'][0] => {
    const [turn, peak] = [random.between(0, 2 * Math.PI), random.between(500, 900)];
    const place = {
      x: x + distance * Math.cos(turn),
      y: y + distance * Math.sin(turn),
      z: nucleus.z + random.between(-1, 1),
    };
    return {
      body: { ...place, long: SPOT.sigma, short: SPOT.sigma, depth: SPOT.depth, angle: 0 },
      light: shinesIn.map((share) => share * peak),
    };
  };
  const inside = [
    [0.6, 1],
    [0.6, 1],
    [0.6, 0],
  ].map((shinesIn) => spotAt(random.between(0.5, 3), shinesIn));
  const outside = [0, 1].map(() => spotAt(random.between(7.5, 10), [0, 1]));
  return { row, column, nucleus, brightness: random.between(600, 1000), spots: [...inside, ...outside] };
}

/** The rows or columns of squares that can light a stretch of pixels. */
const squaresOver = (start: number, pixels: number, pixelSize: number): [number, number] => [
  Math.floor(start / PITCH) - 1,
  Math.floor((start + pixels * pixelSize) / PITCH) + 1,
];

function* cellsNear({ seed, x, y, pixelSize, width, height }: View): Generator<Cell> {
  const [[top, bottom], [left, right]] = [squaresOver(y, height, pixelSize), squaresOver(x, width, pixelSize)];
  for (let row = top; row <= bottom; row++)
    for (let column = left; column <= right; column++) yield cellAt(seed, row, column);
}

/** Visits the pixels within `reach` radii of a body's centre, with their squared distance in radii. */
function around(body: Body, reach: number, view: View, visit: (index: number, squared: number) => void): void {
  const { pixelSize, width, height } = view;
  const [cos, sin, deep] = [Math.cos(body.angle), Math.sin(body.angle), ((view.z - body.z) / body.depth) ** 2];
  const range = (centre: number, start: number, count: number): [number, number] => [
    Math.max(0, Math.ceil((centre - start - reach * body.long) / pixelSize)),
    Math.min(count - 1, Math.floor((centre - start + reach * body.long) / pixelSize)),
  ];
  const [[top, bottom], [left, right]] = [range(body.y, view.y, height), range(body.x, view.x, width)];
  for (let row = top; row <= bottom && deep < reach ** 2; row++) {
    for (let column = left; column <= right; column++) {
      const dx = view.x + column * pixelSize - body.x;
      const dy = view.y + row * pixelSize - body.y;
      const squared = ((dx * cos + dy * sin) / body.long) ** 2 + ((dy * cos - dx * sin) / body.short) ** 2 + deep;
      if (squared < reach ** 2) visit(row * width + column, squared);
    }
  }
}

/** The view that holds all that a field shows at any time. */
function everSeen(field: Field): View {
  const reach = Math.ceil(field.drift.reduce((most, { y, x }) => Math.max(most, Math.abs(y), Math.abs(x)), 0));
  const margin = reach * field.pixelSize;
  return {
    ...field,
    x: field.x - margin,
    y: field.y - margin,
    width: field.width + 2 * reach,
    height: field.height + 2 * reach,
  };
}

/** Numbers the cells by their square, so that any strip can tell a cell's number without seeing the others. */
function numbering(field: Field): (cell: Cell) => number {
  const { x, y, width, height, pixelSize } = everSeen(field);
  const [[top], [left, right]] = [squaresOver(y, height, pixelSize), squaresOver(x, width, pixelSize)];
  return ({ row, column }) => (row - top) * (right - left + 1) + column - left + 1;
}

/** A monolayer of cells. The first channel shows nuclei with bright foci; the second spots, some of them on those foci. */
export const cells: Specimen = {
  channels: ['nuclei', 'spots'],

  shine(light, view, channel) {
    light.fill(BACKGROUND[channel]);
    for (const { nucleus, brightness, spots } of cellsNear(view)) {
      const glow = brightness * (channel === 0 ? 1 : 0.08);
      // Half as bright at its outline, with an edge about a micrometre wide.
      around(nucleus, 1.6, view, (i, squared) => (light[i] += glow / (1 + Math.exp(20 * (Math.sqrt(squared) - 1)))));
      for (const { body, light: peaks } of spots)
        around(body, 4.5, view, (i, squared) => (light[i] += peaks[channel] * Math.exp(-squared / 2)));
    }
  },

  outline(labels, view, field) {
    const numberOf = numbering(field);
    labels.fill(0);
    for (const cell of cellsNear(view)) around(cell.nucleus, 1, view, (i) => (labels[i] = numberOf(cell)));
  },

  truth(field) {
    const { pixelSize, width, height } = field;
    const [all, numberOf] = [[...cellsNear(everSeen(field))], numbering(field)];
    const rows = field.drift.flatMap((drift, t) =>
      all.flatMap((cell) => {
        const { nucleus } = cell;
        const [y, x] = [(nucleus.y - field.y) / pixelSize + drift.y, (nucleus.x - field.x) / pixelSize + drift.x];
        const z = field.planes > 1 ? (nucleus.z - field.z) / field.pixelSizeZ : 0;
        const axes = { major_axis: (2 * nucleus.long) / pixelSize, minor_axis: (2 * nucleus.short) / pixelSize };
        const isInside = y >= -0.5 && y < height - 0.5 && x >= -0.5 && x < width - 0.5;
        return isInside ? [{ t, label: numberOf(cell), z, y, x, ...axes, brightness: cell.brightness }] : [];
      }),
    );
    const units = { z: 'px', y: 'px', x: 'px', major_axis: 'px', minor_axis: 'px' };
    return tableOfRows(['t', 'label', 'z', 'y', 'x', 'major_axis', 'minor_axis', 'brightness'], rows, units);
  },
};
