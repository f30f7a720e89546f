import { describe } from '../../engine/data/description.js';
import { Random } from '../../engine/math/random.js';
import { defineNode } from '../../engine/node/define.js';
import { imageOf } from '../../engine/pixels/memory.js';
import { run } from './graphs.js';
import { recorded, spotted } from './him.js';

/** Free walkers that start anywhere in a box, as `[frame][particle][axis]`. `step` is σ along each axis. */
export function walks(count: number, frames: number, sides: number[], step: number, seed = 0) {
  const random = new Random(seed);
  const all = [Array.from({ length: count }, () => sides.map((side) => random.between(0, side)))];
  while (all.length < frames)
    all.push(all[all.length - 1].map((place) => place.map((at) => at + step * random.normal())));
  return all;
}

/** The columns t, particle, and the last of z, y and x. */
export function columnsOfWalks(frames: number[][][]): Record<string, number[]> {
  const names = ['z', 'y', 'x'].slice(-frames[0][0].length);
  return {
    t: frames.flatMap((places, t) => places.map(() => t)),
    particle: frames.flatMap((places) => places.map((_, particle) => particle)),
    ...Object.fromEntries(names.map((name, axis) => [name, frames.flatMap((places) => places.map((at) => at[axis]))])),
  };
}

/** Writes a time-lapse of spots with photon noise, on a sloping background. `known` adds to its description. */
export function writeFilm(folder: string, path: string, frames: number[][][], sides: number[], known = {}) {
  const [z, y, x] = [1, ...sides].slice(-3);
  const random = new Random(7);
  const pixels = new Uint16Array(frames.length * z * y * x);
  frames.forEach((places, t) => {
    const points = places.map((place) => [0, ...place].slice(-3));
    const light = spotted({ z, y, x }, points, 300, 1.6);
    pixels.set(
      recorded(light, (i) => 100 + (20 * (i % x)) / x, random),
      t * light.length,
    );
  });
  const image = imageOf(describe({ shape: { t: frames.length, z, y, x }, dtype: 'uint16', ...known }), pixels);
  const types = [defineNode({ type: 'test.film', summary: '', outputs: { image: 'image' }, run: () => ({ image }) })];
  const nodes = { film: { type: 'test.film' }, save: { type: 'image.write', in: { image: 'film' }, with: { path } } };
  return run({ nodes }, { folder, types });
}
