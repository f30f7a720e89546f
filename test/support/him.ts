import { describe, type Shape } from '../../engine/data/description.js';
import { Random } from '../../engine/math/random.js';
import { defineNode } from '../../engine/node/define.js';
import { imageOf } from '../../engine/pixels/memory.js';
import { run } from './graphs.js';

export type Point = [z: number, y: number, x: number];
type Lengths = Pick<Shape, 'z' | 'y' | 'x'>;

/** Gaussian spots of one height on 0, in ZYX order. */
export function spotted(shape: Lengths, points: number[][], height: number, sigma: number, sigmaZ = sigma) {
  const light = new Float64Array(shape.z * shape.y * shape.x);
  const along = (centre: number, width: number, length: number) =>
    Array.from({ length }, (_, i) => [i, Math.exp(-((i - centre) ** 2) / (2 * width ** 2))]).filter(
      ([, g]) => g > 1e-8,
    );
  for (const [z, y, x] of points) {
    const [planes, rows, columns] = [along(z, sigmaZ, shape.z), along(y, sigma, shape.y), along(x, sigma, shape.x)];
    for (const [k, a] of planes)
      for (const [j, b] of rows)
        for (const [i, c] of columns) light[(k * shape.y + j) * shape.x + i] += height * a * b * c;
  }
  return light;
}

/** Light on a background, with photon noise. */
export function recorded(light: Float64Array, background: (index: number) => number, random: Random) {
  const pixels = new Uint16Array(light.length);
  for (let i = 0; i < light.length; i++) pixels[i] = random.poisson(light[i] + background(i));
  return pixels;
}

export function writeStack(folder: string, path: string, shape: Partial<Shape>, pixels: Uint16Array) {
  const image = imageOf(describe({ shape, dtype: 'uint16' }), pixels);
  const types = [defineNode({ type: 'test.stack', summary: '', outputs: { image: 'image' }, run: () => ({ image }) })];
  const nodes = {
    stack: { type: 'test.stack' },
    save: { type: 'image.write', in: { image: 'stack' }, with: { path } },
  };
  return run({ nodes }, { folder, types });
}

/** Textured discs, brightest and sharpest in the middle plane. */
function stained(shape: Lengths, centres: Point[], radius: number) {
  const light = new Float64Array(shape.z * shape.y * shape.x);
  for (const [cz, cy, cx] of centres)
    for (let z = 0; z < shape.z; z++)
      for (let y = Math.max(Math.ceil(cy - radius - 6), 0); y < Math.min(cy + radius + 6, shape.y); y++)
        for (let x = Math.max(Math.ceil(cx - radius - 6), 0); x < Math.min(cx + radius + 6, shape.x); x++) {
          const sharp = Math.exp(-(((z - cz) / 3) ** 2));
          const grain = 1 + 0.2 * sharp * Math.sin(1.3 * (y - cy)) * Math.sin(1.1 * (x - cx));
          light[(z * shape.y + y) * shape.x + x] += (900 * grain) / (1 + Math.exp(Math.hypot(y - cy, x - cx) - radius));
        }
  return light;
}

/**
 * Writes a Hi-M experiment into `folder`/raw, and gives its truth. Each nucleus holds one chromosome, a random walk of a
 * step a barcode. `shifts` brings a cycle onto the reference, which is the first.
 */
export async function simulateHim(
  folder: string,
  { barcodes, rois, shape }: { barcodes: number[]; rois: string[]; shape: Lengths },
) {
  const random = new Random(7);
  const [traces, shifts]: [Point[][], Record<string, Point>] = [[], {}];
  const middle = (shape.z - 1) / 2;
  const save = (cycle: string, roi: string, channel: number, light: Float64Array) => {
    const pixels = recorded(light, (i) => 200 + (100 * (i % shape.x)) / shape.x, random);
    return writeStack(folder, `raw/scan_001_${cycle}_${roi}_ROI_converted_decon_ch0${channel}.tif`, shape, pixels);
  };
  for (const roi of rois) {
    const centres: Point[] = [];
    for (let y = 28; y < shape.y - 24; y += 42)
      for (let x = 28; x < shape.x - 24; x += 42)
        centres.push([middle, y + random.between(-3, 3), x + random.between(-3, 3)]);
    const beads = Array.from({ length: (shape.y * shape.x) / 300 }, (): Point => [
      middle + random.between(-2, 2),
      random.between(0, shape.y),
      random.between(0, shape.x),
    ]);
    const own = centres.map((centre) => {
      let at = centre;
      return barcodes.map(() => (at = at.map((v, axis) => v + (axis === 0 ? 0.4 : 1.6) * random.normal()) as Point));
    });
    traces.push(...own);
    for (const [k, cycle] of [...barcodes.map((barcode) => `RT${barcode}`), 'DAPI'].entries()) {
      const shift = [1, 5, 5].map((most) => (k === 0 ? 0 : random.between(-most, most))) as Point;
      shifts[`${cycle} ${roi}`] = shift;
      const seen = (points: Point[]) => points.map((point) => point.map((v, axis) => v - shift[axis]) as Point);
      const isDapi = cycle === 'DAPI';
      await save(cycle, roi, isDapi ? 1 : 0, spotted(shape, seen(beads), 1500, 1.5));
      const signal = isDapi
        ? stained(shape, seen(centres), 14)
        : spotted(shape, seen(own.map((trace) => trace[k])), 1200, 1.6);
      await save(cycle, roi, isDapi ? 0 : 1, signal);
    }
  }
  return { traces, shifts };
}
